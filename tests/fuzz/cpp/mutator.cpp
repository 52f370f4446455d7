// Changed bytes seldom leave a file well formed, so most mutations change whole words and lines.
#include <algorithm>
#include <array>
#include <cctype>
#include <cstdint>
#include <cstring>
#include <random>
#include <string>
#include <string_view>

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t most);

namespace {

constexpr std::array odd_numbers{"0.5",
                                 "0.001",
                                 "1e-9",
                                 "1e-25",
                                 "1e9",
                                 "1e15",
                                 "1e18",
                                 "1e19",
                                 "1e30",
                                 "1e38",
                                 "1e308",
                                 "1e-320",
                                 "inf",
                                 "nan",
                                 "1e999",
                                 "1e-999",
                                 "0.333333333333333333333",
                                 "99999999999999999999"};
constexpr std::array powers{4, 6, 8, 12, 16, 20, 24, 31, 32, 53, 60, 61, 62, 63};

class Mutator {
public:
    Mutator(std::string& text, unsigned seed) : text_(text), random_(seed) {}

    void mutate() {
        switch (draw(8)) {
        case 0:
        case 1:
            return replace(number(), std::to_string(draw(6)));
        case 2:
            return replace(number(), large_number());
        case 3:
            return replace(word(), std::string(word()));
        case 4:
            return replace(word().substr(0, 0), draw(2) ? "-" : std::string(word()) + " ");
        case 5:
            return replace(draw(2) ? word() : line(), "");
        default:
            return replace(line().substr(0, 0), std::string(line()) + "\n");
        }
    }

private:
    std::size_t draw(std::size_t count) { return random_() % count; }

    std::string large_number() {
        if (draw(3) == 0) return odd_numbers[draw(odd_numbers.size())];
        return std::to_string((std::uint64_t{1} << powers[draw(powers.size())]) + draw(4) - 2);
    }

    // A run of such characters, at or after a random place.
    std::string_view run(bool (*belongs)(unsigned char)) {
        auto first = std::find_if(text_.begin() + draw(text_.size() + 1), text_.end(), belongs);
        while (first != text_.begin() && belongs(first[-1])) --first;
        return {first, std::find_if_not(first, text_.end(), belongs)};
    }
    std::string_view number() {
        return run([](unsigned char c) { return std::isdigit(c) != 0; });
    }
    std::string_view word() {
        return run([](unsigned char c) { return std::isalnum(c) || c == '_'; });
    }
    std::string_view line() {
        return run([](unsigned char c) { return c != '\n'; });
    }

    void replace(std::string_view part, const std::string& by) {
        text_.replace(part.data() - text_.data(), part.size(), by);
    }

    std::string& text_;
    std::minstd_rand random_;
};

} // namespace

extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t most, unsigned seed) {
    if (seed % 4 == 0) return LLVMFuzzerMutate(data, size, most);
    std::string text(reinterpret_cast<char*>(data), size);
    Mutator(text, seed).mutate();
    size = std::min(text.size(), most);
    std::memcpy(data, text.data(), size);
    return size;
}

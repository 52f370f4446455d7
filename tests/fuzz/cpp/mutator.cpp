// Changed bytes seldom leave a file well formed, so most mutations change whole words and lines.
#include "mutator.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdint>
#include <random>
#include <string>
#include <utility>
#include <vector>

extern "C" std::size_t LLVMFuzzerMutate(char* data, std::size_t size, std::size_t most);

namespace gmfolio::fuzz {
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
    Mutator(std::string& text, std::minstd_rand& random) : text_(text), random_(random) {}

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
    std::minstd_rand& random_;
};

// Most of a corpus is malformed, since each message is new coverage, and what grows from a
// malformed file seldom gets past its fault. So the sound files in it are mutated most.
class SoundInputs {
public:
    void note(std::string_view input) {
        if (!fuzzing_)
            inputs_.emplace_back(input);
        else
            recent_[slot(input)] = hash(input);
    }

    // Given a member of the corpus, the text to mutate.
    std::string choose(std::string_view member, std::minstd_rand& random) {
        fuzzing_ = true;
        if (std::exchange(recent_[slot(member)], 0) == hash(member)) inputs_.emplace_back(member);
        const bool as_given = inputs_.empty() || random() % 3 == 0;
        return as_given ? std::string(member) : inputs_[random() % inputs_.size()];
    }

private:
    static std::size_t hash(std::string_view text) { return std::hash<std::string_view>()(text); }
    std::size_t slot(std::string_view text) const { return hash(text) % recent_.size(); }

    bool fuzzing_ = false; // until then, every input is from the corpus
    std::vector<std::string> inputs_;
    std::vector<std::size_t> recent_ = std::vector<std::size_t>(1 << 20);
};

SoundInputs sound;

} // namespace

void note_sound(std::string_view input) { sound.note(input); }

// With -mutate_depth=1, `data` is always a member of the corpus.
extern "C" std::size_t LLVMFuzzerCustomMutator(char* data, std::size_t size, std::size_t most,
                                               unsigned seed) {
    std::minstd_rand random(std::uint64_t{seed} * 0x9e3779b97f4a7c15 >> 33);
    std::string text = sound.choose({data, size}, random);
    const bool by_bytes = random() % 5 == 0;
    if (!by_bytes) do
            Mutator(text, random).mutate();
        while (random() % 3 == 0);
    size = text.copy(data, most);
    return by_bytes ? LLVMFuzzerMutate(data, size, most) : size;
}

} // namespace gmfolio::fuzz

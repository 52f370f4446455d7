// The limits of a run. Every choice that the engine makes rests on the work counted here and not
// on the clock, so that a run which no limit cuts short can be repeated.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <limits>

namespace gmfolio::engine {

// Roughly nanoseconds.
using Work = std::int64_t;
inline constexpr Work endless = std::numeric_limits<Work>::max() / 4;

// Unwinds the engine once a limit is reached or the caller asks for it.
struct Stopped {};

class Control {
public:
    // `carry_on` is called some twenty times a second; false stops the run.
    Control(double seconds, Work work_limit, std::function<bool()> carry_on)
        : seconds_(seconds), work_limit_(work_limit), carry_on_(std::move(carry_on)) {}

    Work work() const { return work_; }

    void spend(Work units) {
        work_ += units;
        if (work_ >= next_check_) check();
    }

    void allow(Work units) { work_limit_ = work_ + units; }

    double elapsed() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

    // Whether `units` more would end within the limits, at the pace so far.
    bool has_time_for(Work units) const {
        const double now = elapsed();
        return work_ + units < work_limit_ && now + units * (now / (work_ + 1e7)) < seconds_;
    }

private:
    using Clock = std::chrono::steady_clock;

    void check() {
        next_check_ = work_ + 200'000;
        const double now = elapsed();
        if (work_ >= work_limit_ || now >= seconds_) throw Stopped{};
        if (now < next_call_) return;
        next_call_ = now + 0.05;
        if (carry_on_ && !carry_on_()) throw Stopped{};
    }

    Clock::time_point start_ = Clock::now();
    double seconds_, next_call_ = 0.05;
    Work work_ = 0, next_check_ = 0, work_limit_;
    std::function<bool()> carry_on_;
};

// What the searches count.
struct Statistics {
    std::int64_t nodes = 0, cache_hits = 0;
    int width = 0, depth = 0, i_bound = 0;
};

} // namespace gmfolio::engine

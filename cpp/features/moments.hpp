#pragma once

#include <algorithm>
#include <cmath>

namespace gmfolio::features {

// Statistics of a stream of numbers. All are 0 while it is empty.
class Moments {
public:
    void add(double number) {
        if (count == 0) first_ = least = most = number;
        ++count;
        sum_ += number - first_;
        squares_ += (number - first_) * (number - first_);
        least = std::min(least, number);
        most = std::max(most, number);
    }

    double mean() const { return count > 0 ? first_ + sum_ / count : 0; }
    double deviation() const {
        return count > 0 ? std::sqrt(std::max(0.0, (squares_ - sum_ * sum_ / count) / count)) : 0;
    }
    double variation() const { return mean() > 0 ? deviation() / mean() : 0; }

    double count = 0, least = 0, most = 0;

private:
    // Sums are of distances from the first number, so that equal numbers deviate by exactly 0.
    double first_ = 0, sum_ = 0, squares_ = 0;
};

} // namespace gmfolio::features

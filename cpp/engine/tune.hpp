#pragma once
#include <cstdio>
#include <cstdlib>
#include <ctime>
inline double tune(const char* n, double d) {
    const char* v = getenv(n);
    return v ? atof(v) : d;
}
#define TRACE(f, ...)                                                                              \
    do {                                                                                           \
        if (getenv("TRACE"))                                                                       \
            fprintf(stderr, "[%.3fs w%.3f top %.0f n%ld] " f "\n", clock() / 1e6,                  \
                    context.control.work() / 1e9, double(context.answers.top()),                   \
                    context.statistics.nodes, ##__VA_ARGS__);                                      \
    } while (0)

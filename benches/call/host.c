/* Prints the nanoseconds that a call of the Vec3 function takes, and those of its twin in C. */

#include <stdint.h>
#include <stdio.h>
#include <time.h>

/* A round is shorter than a time slice, so that the best one has had its core to itself. */
enum { CALLS = 20000, ROUNDS = 2500 };

double scaled(double x, int64_t k);
double twin(double x, int64_t k);

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

/* The best of the rounds. No call waits for the one before, so nothing hides its cost. */
static double nanoseconds(double (*function)(double, int64_t), double *last) {
    double best = 1e18;
    for (int round = 0; round < ROUNDS; round++) {
        double start = now();
        for (int64_t k = 0; k < CALLS; k++) *last = function(3, k);
        double taken = (now() - start) / CALLS;
        if (taken < best) best = taken;
    }
    return best;
}

int main(void) {
    double ours, theirs;
    printf("%f %f\n", nanoseconds(scaled, &ours), nanoseconds(twin, &theirs));
    return ours != theirs;
}

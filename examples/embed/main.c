/* Calls the functions of kernel.vec3. `make` builds it. */

#include <stdio.h>

#include "libkernel.h"

int main(void) {
    const double xs[] = {1, 2, 4, 8, 16};
    const size_t count = sizeof xs / sizeof *xs;
    printf("mean: %g\n", mean(xs, count));

    size_t length;
    double *smoothed = smooth(xs, count, 2, &length);
    printf("smooth:");
    for (size_t i = 0; i < length; i++) printf(" %g", smoothed[i]);
    printf("\n");
    vec3_free(smoothed);

    const char *fraction = harmonic(20);
    printf("harmonic: %s\n", fraction);
    vec3_free(fraction);

    if (smooth(xs, count, 9, &length) == NULL) printf("failed: %s\n", vec3_last_error());
    return 0;
}

#include <stdint.h>

double twin(double x, int64_t k) { return x * 0.5 + (double)k; }

/* A tail call that could repeat without end is left here, and its function returns. The nearest
   ordinary call then makes it, in `vec3_finish_…`. */
static _Thread_local struct {
    void (*resume)(void);
    int64_t code;
    union { int64_t i64; double f64; } arguments[VEC3_PENDING_ARGUMENTS];
} vec3_pending;

#define vec3_postpone(function) (vec3_pending.resume = (void (*)(void))(function))

VEC3_INLINE void (*vec3_take_pending(void))(void) {
    void (*resume)(void) = vec3_pending.resume;
    vec3_pending.resume = 0;
    return resume;
}

VEC3_INLINE void vec3_finish_void(void) {
    while (vec3_pending.resume) vec3_take_pending()();
}

VEC3_INLINE int64_t vec3_finish_i64(int64_t result) {
    while (vec3_pending.resume) result = ((int64_t (*)(void))vec3_take_pending())();
    return result;
}

VEC3_INLINE double vec3_finish_f64(double result) {
    while (vec3_pending.resume) result = ((double (*)(void))vec3_take_pending())();
    return result;
}

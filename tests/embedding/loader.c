/* Loads two libraries that export the same name, as Python would, and closes them under a thread. */

#include <dlfcn.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>

static void *work(void *unused) {
    void *libraries[] = {dlopen("./one.so", RTLD_NOW), dlopen("./two.so", RTLD_NOW)};
    for (int divisor = 2; divisor >= 0; divisor -= 2) {
        for (int i = 0; i < 2; i++) {
            int64_t (*share)(int64_t) = (int64_t (*)(int64_t))dlsym(libraries[i], "share");
            const char *(*last_error)(void) = (const char *(*)(void))dlsym(libraries[i], "vec3_last_error");
            int result = (int)share(divisor);
            printf("%d %s\n", result, last_error() ? last_error() : "-");
        }
    }
    for (int i = 0; i < 2; i++) dlclose(libraries[i]);
    return unused;
}

int main(void) {
    pthread_t thread;
    return pthread_create(&thread, NULL, work, NULL) || pthread_join(thread, NULL);
}

# `make` builds ./main, and the shared library that main.py loads.

VEC3 ?= vec3
BACKEND ?= clif
CFLAGS ?= -O2 -Wall -Wextra

all: main libkernel.so

main: main.c libkernel.a
	$(CC) $(CFLAGS) main.c libkernel.a -lm -lpthread -ldl -o $@

# Each library comes with libkernel.h.
libkernel.a: kernel.vec3
	$(VEC3) build $< --backend $(BACKEND) --emit staticlib -o $@

libkernel.so: kernel.vec3
	$(VEC3) build $< --backend $(BACKEND) --emit dylib -o $@

clean:
	rm -f main libkernel.a libkernel.so libkernel.h

.PHONY: all clean

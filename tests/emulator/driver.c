/* Built as libcuda.so.1. It keeps each thread's current context, which the runtime sets. */
static _Thread_local void *current;

#define EXPORTED __attribute__((visibility("default")))

EXPORTED int cuCtxGetCurrent(void **context);
EXPORTED int cuCtxSetCurrent(void *context);

int cuCtxGetCurrent(void **context) {
    *context = current;
    return 0;
}

int cuCtxSetCurrent(void *context) {
    current = context;
    return 0;
}

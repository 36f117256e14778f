/* os.h on Windows: threads, the process, clocks and modules. */
#include "host/os/windows.h"

#include <fcntl.h>
#include <io.h>
#include <locale.h>
#include <process.h>
#include <shellapi.h>
#include <stdatomic.h>

enum { STACK_BYTES = 8 << 20, LONGEST_PATH = 32768 };

wchar_t *wide_text(const char *text) {
    const int size = MultiByteToWideChar(CP_UTF8, 0, text, -1, NULL, 0);
    wchar_t *wide = calloc((size_t)size + 1, sizeof *wide);
    if (wide)
        MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, size);
    return wide;
}

char *utf8_text(const wchar_t *text) {
    const int size = WideCharToMultiByte(CP_UTF8, 0, text, -1, NULL, 0, NULL, NULL);
    char *bytes = calloc((size_t)size + 1, 1);
    if (bytes)
        WideCharToMultiByte(CP_UTF8, 0, text, -1, bytes, size, NULL, NULL);
    return bytes;
}

typedef struct {
    HANDLE handle;
    void *(*work)(void *), *argument;
} Started;

static unsigned __stdcall run_thread(void *argument) {
    const Started *started = argument;
    started->work(started->argument);
    return 0;
}

bool os_start_thread(Thread *thread, void *(*work)(void *), void *argument) {
    Started *started = malloc(sizeof *started);
    thread->handle = NULL;
    if (!started)
        return false;
    *started = (Started){NULL, work, argument};
    const uintptr_t handle =
        _beginthreadex(NULL, STACK_BYTES, run_thread, started, STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
    started->handle = (HANDLE)handle; // NOLINT(performance-no-int-to-ptr)
    if (started->handle)
        thread->handle = started;
    else
        free(started);
    return thread->handle;
}

void os_join_thread(void *thread) {
    Started *started = ((Thread *)thread)->handle;
    if (started) {
        WaitForSingleObject(started->handle, INFINITE);
        CloseHandle(started->handle);
    }
    free(started);
    ((Thread *)thread)->handle = NULL;
}

void os_yield(void) {
    SwitchToThread();
}

Semaphore *os_new_semaphore(void) {
    return CreateSemaphoreW(NULL, 0, LONG_MAX, NULL);
}

void os_free_semaphore(Semaphore *semaphore) {
    if (semaphore)
        CloseHandle(semaphore);
}

void os_post(Semaphore *semaphore) {
    ReleaseSemaphore(semaphore, 1, NULL);
}

void os_wait(Semaphore *semaphore) {
    WaitForSingleObject(semaphore, INFINITE);
}

static SRWLOCK library_lock = SRWLOCK_INIT;

void os_lock_libraries(void) {
    AcquireSRWLockExclusive(&library_lock);
}

void os_unlock_libraries(void) {
    ReleaseSRWLockExclusive(&library_lock);
}

long os_process(void) {
    return (long)GetCurrentProcessId();
}

const char *os_run_apart(void (*task)(void *argument, char *answer), void *argument, char *answer, size_t size,
                         int seconds) {
    (void)size;
    (void)seconds;
    task(argument, answer);
    return NULL;
}

void os_processor_name(char *name, size_t size) {
    char found[128];
    if (RegGetValueA(HKEY_LOCAL_MACHINE, "HARDWARE\\DESCRIPTION\\System\\CentralProcessor\\0", "ProcessorNameString",
                     RRF_RT_REG_SZ, NULL, found, &(DWORD){sizeof found}) != ERROR_SUCCESS)
        return;
    size_t length = strlen(found);
    while (length && found[length - 1] == ' ')
        length--;
    snprintf(name, size, "%.*s", (int)length, found);
}

static UINT earlier_code_page;

static void restore_console(void) {
    SetConsoleOutputCP(earlier_code_page);
}

/* Lines end as on other systems, so that what is printed into a file has the same bytes. */
char **os_start_command(int *count, char **words) {
    wchar_t **wide = CommandLineToArgvW(GetCommandLineW(), count);
    char **utf8 = wide ? calloc((size_t)*count + 1, sizeof *utf8) : NULL;
    for (int k = 0; utf8 && k < *count; k++)
        utf8[k] = utf8_text(wide[k]);
    LocalFree(wide);
    _setmode(_fileno(stdout), _O_BINARY);
    if ((earlier_code_page = GetConsoleOutputCP()) != 0 && SetConsoleOutputCP(CP_UTF8))
        atexit(restore_console);
    return utf8 ? utf8 : words;
}

bool os_stderr_is_terminal(void) {
    HANDLE console = GetStdHandle(STD_ERROR_HANDLE);
    DWORD mode;
    return GetConsoleMode(console, &mode) && SetConsoleMode(console, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
}

static atomic_bool interrupted;

static BOOL WINAPI on_interrupt(DWORD event) {
    return (event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT) && !atomic_exchange(&interrupted, true);
}

void os_catch_interrupts(void) {
    static atomic_bool caught;
    if (!atomic_exchange(&caught, true))
        SetConsoleCtrlHandler(on_interrupt, TRUE);
}

bool os_interrupted(void) {
    return interrupted;
}

typedef struct {
    int mode;
    wchar_t name[];
} Locale;

void *os_use_c_locale(void) {
    const wchar_t *name = _wsetlocale(LC_ALL, NULL);
    Locale *before =
        name && wcscmp(name, L"C") != 0 ? malloc(sizeof *before + (wcslen(name) + 1) * sizeof *name) : NULL;
    if (before) {
        wmemcpy(before->name, name, wcslen(name) + 1);
        before->mode = _configthreadlocale(_ENABLE_PER_THREAD_LOCALE);
        _wsetlocale(LC_ALL, L"C");
    }
    return before;
}

void os_restore_locale(void *before) {
    const Locale *locale = before;
    if (locale) {
        _wsetlocale(LC_ALL, locale->name);
        _configthreadlocale(locale->mode);
    }
    free(before);
}

double now(void) {
    LARGE_INTEGER ticks, rate;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&rate);
    return (double)ticks.QuadPart / (double)rate.QuadPart;
}

struct tm os_utc_now(void) {
    struct tm parts = {0};
    gmtime_s(&parts, &(time_t){time(NULL)});
    return parts;
}

/* The current folder is never searched. */
void *os_load_module(const char *file, const char **why_not) {
    static _Thread_local char reason[512];
    const bool placed = os_is_absolute(file);
    WIDE wide = placed ? wide_path(file) : wide_text(file);
    HMODULE module =
        LoadLibraryExW(wide, NULL, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS | (placed ? LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR : 0));
    snprintf(reason, sizeof reason, "%s: cannot open it (Windows error %lu)", file, GetLastError());
    *why_not = module ? NULL : reason;
    return module;
}

void *os_symbol(void *module, const char *name) {
    return (void *)GetProcAddress(module, name);
}

static BOOL CALLBACK find_own_file(UNUSED INIT_ONCE *once, void *found, UNUSED void **context) {
    static wchar_t path[LONGEST_PATH];
    HMODULE self;
    if (GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT,
                           (const wchar_t *)&library_lock, &self) &&
        GetModuleFileNameW(self, path, LONGEST_PATH))
        *(char **)found = utf8_text(path);
    return TRUE;
}

const char *os_own_file(void) {
    static INIT_ONCE once = INIT_ONCE_STATIC_INIT;
    static char *file;
    InitOnceExecuteOnce(&once, find_own_file, &file, NULL);
    return file;
}

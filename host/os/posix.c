/* os.h on Linux and other POSIX systems. This file alone may use their extensions. */
#define _GNU_SOURCE
#define _DARWIN_C_SOURCE // NOLINT(bugprone-reserved-identifier)
#include "host/os/os.h"

#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <locale.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __APPLE__
#include <xlocale.h>
#define fdatasync fsync
#define posix_fallocate(file, from, size) error_unless(ftruncate(file, size) == 0)
#endif

const char os_separators[] = "/";
const char os_no_card_here[] = "";

static int error_unless(bool done) {
    return done ? 0 : errno;
}

bool os_start_thread(Thread *thread, void *(*work)(void *), void *argument) {
    pthread_t *id = malloc(sizeof *id);
    const bool started = id && pthread_create(id, NULL, work, argument) == 0;
    thread->handle = started ? id : NULL;
    if (!started)
        free(id);
    return started;
}

void os_join_thread(void *thread) {
    pthread_t *id = ((Thread *)thread)->handle;
    if (id)
        pthread_join(*id, NULL);
    free(id);
    ((Thread *)thread)->handle = NULL;
}

void os_yield(void) {
    sched_yield();
}

/* Not every POSIX system has unnamed semaphores. */
struct Semaphore {
    pthread_mutex_t lock;
    pthread_cond_t raised;
    int count;
};

Semaphore *os_new_semaphore(void) {
    Semaphore *semaphore = malloc(sizeof *semaphore);
    if (semaphore)
        *semaphore = (Semaphore){PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, 0};
    return semaphore;
}

void os_free_semaphore(Semaphore *semaphore) {
    free(semaphore);
}

void os_post(Semaphore *semaphore) {
    pthread_mutex_lock(&semaphore->lock);
    semaphore->count++;
    pthread_cond_signal(&semaphore->raised);
    pthread_mutex_unlock(&semaphore->lock);
}

void os_wait(Semaphore *semaphore) {
    pthread_mutex_lock(&semaphore->lock);
    while (!semaphore->count)
        pthread_cond_wait(&semaphore->raised, &semaphore->lock);
    semaphore->count--;
    pthread_mutex_unlock(&semaphore->lock);
}

static pthread_mutex_t library_lock = PTHREAD_MUTEX_INITIALIZER;

static void take_library_lock(void) {
    pthread_mutex_lock(&library_lock);
}

void os_unlock_libraries(void) {
    pthread_mutex_unlock(&library_lock);
}

static void hold_lock_over_forks(void) {
    pthread_atfork(take_library_lock, os_unlock_libraries, os_unlock_libraries);
}

void os_lock_libraries(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, hold_lock_over_forks);
    take_library_lock();
}

long os_process(void) {
    return getpid();
}

const char *os_run_apart(void (*task)(void *argument, char *answer), void *argument, char *answer, size_t size,
                         int seconds) {
    char *shared = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED)
        return "out of memory";
    const pid_t child = fork();
    if (!child) {
        alarm((unsigned)seconds);
        task(argument, shared);
        _exit(0);
    }
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    memcpy(answer, shared, size);
    munmap(shared, size);
    if (child < 0)
        return "no process could be started";
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM)
        return "it took too long";
    return status ? "its process crashed" : NULL;
}

void os_processor_name(char *name, size_t size) {
    FILE *facts = os_open_stream("/proc/cpuinfo", "r");
    char line[256], *found = NULL;
    while (facts && !found && fgets(line, sizeof line, facts))
        found = strncmp(line, "model name", strlen("model name")) ? NULL : strchr(line, ':');
    if (facts)
        fclose(facts);
    found = found ? found + strspn(found, ": \t") : NULL;
    if (found)
        snprintf(name, size, "%.*s", (int)strcspn(found, "\n"), found);
}

bool os_stderr_is_terminal(void) {
    return isatty(STDERR_FILENO);
}

static volatile sig_atomic_t interrupted;

static void on_interrupt(UNUSED int number) {
    interrupted = 1;
}

void os_catch_interrupts(void) {
    const struct sigaction action = {.sa_handler = on_interrupt, .sa_flags = (int)(SA_RESTART | SA_RESETHAND)};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

bool os_interrupted(void) {
    return interrupted;
}

// NOLINTNEXTLINE(readability-non-const-parameter): Windows counts them afresh
char **os_start_command(UNUSED int *count, char **words) {
    signal(SIGXFSZ, SIG_IGN);
    return words;
}

void *os_use_c_locale(void) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return plain ? uselocale(plain) : NULL;
}

void os_restore_locale(void *before) {
    if (before)
        freelocale(uselocale(before));
}

double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

struct tm os_utc_now(void) {
    struct tm parts = {0};
    gmtime_r(&(time_t){time(NULL)}, &parts);
    return parts;
}

void *os_load_module(const char *file, const char **why_not) {
    void *module = dlopen(file, RTLD_LAZY | RTLD_NODELETE);
    *why_not = module ? NULL : dlerror();
    return module;
}

void *os_symbol(void *module, const char *name) {
    return dlsym(module, name);
}

const char *os_own_file(void) {
    Dl_info self;
    return dladdr(&library_lock, &self) && strchr(self.dli_fname, '/') ? self.dli_fname : NULL;
}

void os_prefer_huge_pages(UNUSED void *start, UNUSED size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t page = 4096, skipped = -(uintptr_t)start % page;
    madvise((char *)start + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#endif
}

void os_release_pages(void *start, size_t bytes) {
    madvise(start, bytes, MADV_DONTNEED);
}

/* Taking the room now makes a full disk an error here, and not a signal later. */
int os_map_file(int file, size_t bytes, void **start) {
    const int error = posix_fallocate(file, 0, (off_t)bytes);
    return error
               ? error
               : error_unless((*start = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)) != MAP_FAILED);
}

void os_unmap(void *start, size_t bytes) {
    munmap(start, bytes);
}

bool os_is_absolute(const char *path) {
    return *path == '/';
}

char *os_narrow_path(const char *path) {
    return strdup(path);
}

int os_open(const char *path, OpenMode mode, int *file) {
    static const int flags[] = {O_RDONLY, O_WRONLY, O_WRONLY | O_CREAT, O_RDWR | O_CREAT | O_TRUNC};
    return error_unless((*file = open(path, flags[mode] | O_CLOEXEC, 0666)) >= 0);
}

void os_close(int file) {
    close(file);
}

FILE *os_open_stream(const char *path, const char *mode) {
    return fopen(path, *mode == 'r' ? "re" : "we");
}

FILE *os_memory_stream(char **bytes, size_t *size) {
    return open_memstream(bytes, size);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the stream already knows them
bool os_close_memory_stream(FILE *stream, UNUSED char **bytes, UNUSED size_t *size) {
    const bool spoilt = ferror(stream);
    return fclose(stream) == 0 && !spoilt;
}

int os_read(int file, void *bytes, size_t size, size_t *got) {
    const ssize_t count = read(file, bytes, size);
    *got = count > 0 ? (size_t)count : 0;
    return error_unless(count >= 0);
}

int os_write_at(int file, const void *bytes, size_t size, int64_t offset) {
    for (size_t done = 0; done < size;) {
        const ssize_t wrote = pwrite(file, (const char *)bytes + done, size - done, offset + (int64_t)done);
        if (wrote < 0 && errno != EINTR)
            return errno;
        done += wrote > 0 ? (size_t)wrote : 0;
    }
    return 0;
}

int os_truncate(int file, int64_t size) {
    return error_unless(ftruncate(file, size) == 0);
}

/* Some file systems cannot, and say so. */
int os_sync(int file) {
    return error_unless(fdatasync(file) == 0 || errno == EINVAL);
}

int os_lock_folder(const char *folder, int *file) {
    return error_unless(!os_open(folder, OPEN_TO_READ, file) && flock(*file, LOCK_EX | LOCK_NB) == 0);
}

FileFacts os_file_facts(const char *path) {
    struct stat facts;
    if (stat(path, &facts) != 0)
        return (FileFacts){lstat(path, &facts) == 0};
    return (FileFacts){true, S_ISDIR(facts.st_mode), facts.st_size, 512 * (int64_t)facts.st_blocks};
}

bool os_same_file(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

char *os_whole_path(const char *path) {
    return realpath(path, NULL);
}

double os_free_bytes(const char *folder) {
    struct statvfs disk;
    return statvfs(folder, &disk) == 0 && disk.f_blocks ? (double)disk.f_bavail * (double)disk.f_frsize : INFINITY;
}

void os_list_folder(const char *folder, void (*visit)(void *user, const char *name), void *user) {
    DIR *listing = opendir(folder);
    for (const struct dirent *entry; listing && (entry = readdir(listing)) != NULL;)
        visit(user, entry->d_name);
    if (listing)
        closedir(listing);
}

int os_make_folder(const char *path) {
    return error_unless(mkdir(path, 0777) == 0);
}

int os_remove_folder(const char *path) {
    return error_unless(rmdir(path) == 0);
}

int os_remove(const char *path) {
    return error_unless(unlink(path) == 0);
}

int os_rename(const char *from, const char *to) {
    return error_unless(rename(from, to) == 0);
}

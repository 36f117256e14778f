/* All that stressgrid asks of the operating system. The rest of the source is standard C, with strcasecmp.
 *
 * Nothing here fails or prints. A function that returns an int gives 0, or else an errno. Paths are UTF-8. */
#pragma once

#include "host/os/standard.h"

#include <time.h>

/* What differs among systems and must be known when compiling: the ending of a module's file, and where Fontconfig
 * finds the machine's fonts and keeps its cache. */
#ifdef _WIN32
#define OS_MODULE_SUFFIX ".dll"
#define OS_FONT_PLACES                                                                                                 \
    "<dir>WINDOWSFONTDIR</dir><dir>WINDOWSUSERFONTDIR</dir><cachedir>LOCAL_APPDATA_FONTCONFIG_CACHE</cachedir>"
#else
#define OS_MODULE_SUFFIX ".so"
#define OS_FONT_PLACES                                                                                                 \
    "<dir>/usr/share/fonts</dir><dir>/usr/local/share/fonts</dir><dir prefix='xdg'>fonts</dir><dir>~/.fonts</dir>"     \
    "<cachedir prefix='xdg'>stressgrid/fonts</cachedir>"
#endif

/* Threads. One may be joined whether or not it was started. */
typedef struct {
    void *handle; /* NULL unless it was started, and not yet joined */
} Thread;
/* Returns false if the system has no thread to give. */
bool os_start_thread(Thread *thread, void *(*work)(void *), void *argument);
/* Takes a Thread, in the form that arena_defer needs. */
void os_join_thread(void *thread);
void os_yield(void);

/* Starts at zero. NULL if there is no memory. */
typedef struct Semaphore Semaphore;
Semaphore *os_new_semaphore(void);
void os_free_semaphore(Semaphore *semaphore);
void os_post(Semaphore *semaphore);
void os_wait(Semaphore *semaphore);

/* One lock for the whole process, around libraries that have none of their own. A forked child finds it free. */
void os_lock_libraries(void);
void os_unlock_libraries(void);

/* The process. Its number changes in a forked child. */
long os_process(void);
/* Has a copy of this process fill `answer`, so that a crash cannot end this one; where there is no such thing, fills it
 * here. No other thread may be at work. `seconds` is a limit, unless it is 0. Returns why no answer came, or NULL. */
const char *os_run_apart(void (*task)(void *argument, char *answer), void *argument, char *answer, size_t size,
                         int seconds);
/* Leaves `name` as it is if the system does not say. */
void os_processor_name(char *name, size_t size);
bool os_stderr_is_terminal(void);
/* Makes the first Ctrl-C, or request to terminate, only a flag. A second ends the process. */
void os_catch_interrupts(void);
bool os_interrupted(void);
/* For a program's `main`. Returns its arguments in UTF-8, and has the console take that. A file that reaches its size
 * limit is from then on an error to report, like a full disk. */
char **os_start_command(int *count, char **words);
/* Why no GPU can be used on this kind of system; or empty. */
extern const char os_no_card_here[];
/* This thread reads and writes numbers in the C locale, until it gives back what the first returns. */
void *os_use_c_locale(void);
void os_restore_locale(void *before);

/* Seconds on a steady clock. */
double now(void);
struct tm os_utc_now(void);

/* Modules are never closed: neither CUDA's runtime nor GLib survives that. NULL, and a reason, on failure. */
void *os_load_module(const char *file, const char **why_not);
void *os_symbol(void *module, const char *name);
/* The file of the program or library that this code is in; NULL if that is not known. */
const char *os_own_file(void);

/* Memory. Both are hints: to use huge pages, and that a mapped file's pages may go back to it. */
void os_prefer_huge_pages(void *start, size_t bytes);
void os_release_pages(void *start, size_t bytes);
/* Gives an empty file this size, with room on the disk, and maps it. */
int os_map_file(int file, size_t bytes, void **start);
void os_unmap(void *start, size_t bytes);

/* Paths. */
extern const char os_separators[];
bool os_is_absolute(const char *path);
/* The path as a library needs it that opens files with fopen; for `free`. NULL if there is no memory. */
char *os_narrow_path(const char *path);

/* Files. */
typedef enum { OPEN_TO_READ, OPEN_TO_WRITE, OPEN_OR_CREATE, OPEN_EMPTIED } OpenMode;
int os_open(const char *path, OpenMode mode, int *file);
void os_close(int file);
/* As fopen, with the mode "r" or "w". */
FILE *os_open_stream(const char *path, const char *mode);
/* As open_memstream, but only the second, given the same places, is sure to fill them. It returns false if it cannot.
 */
FILE *os_memory_stream(char **bytes, size_t *size);
bool os_close_memory_stream(FILE *stream, char **bytes, size_t *size);
/* `*got` is 0 at the end of the file. */
int os_read(int file, void *bytes, size_t size, size_t *got);
/* Threads may write to one file at once. */
int os_write_at(int file, const void *bytes, size_t size, int64_t offset);
int os_truncate(int file, int64_t size);
/* Waits until what was written is on the disk. */
int os_sync(int file);
/* Until `*file` is closed, however the process ends; that is -1 if it was not opened. EWOULDBLOCK if another has it. */
int os_lock_folder(const char *folder, int *file);

typedef struct {
    bool exists, is_folder; /* a broken link exists */
    int64_t size, bytes_on_disk;
} FileFacts;
FileFacts os_file_facts(const char *path);
bool os_same_file(const char *a, const char *b);
/* Absolute, without links; for `free`. NULL if there is no such file. */
char *os_whole_path(const char *path);
/* Infinite if it is not known. */
double os_free_bytes(const char *folder);
/* Calls `visit` with each name in the folder, if it can be read. */
void os_list_folder(const char *folder, void (*visit)(void *user, const char *name), void *user);
int os_make_folder(const char *path);
/* Only an empty one. */
int os_remove_folder(const char *path);
int os_remove(const char *path);
/* Replaces `to` in one step. */
int os_rename(const char *from, const char *to);

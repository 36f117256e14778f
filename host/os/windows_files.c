/* os.h on Windows: files and memory. Every file is opened so that it can be renamed or removed while open, as on POSIX.
 */
#include "host/os/windows.h"

#include <fcntl.h>
#include <io.h>

enum { SHARED = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, MOST_AT_ONCE = 1 << 30, SHORT_PATH = 240 };

const char os_separators[] = "/\\";
const char os_no_card_here[] = "on Windows a card needs the Linux build, under WSL2";

bool os_is_absolute(const char *path) {
    return *path == '/' || *path == '\\' || (isalpha((unsigned char)*path) && path[1] == ':');
}

wchar_t *wide_path(const char *path) {
    WIDE given = wide_text(path);
    const DWORD size = given ? GetFullPathNameW(given, 0, NULL, NULL) : 0;
    wchar_t *whole = size ? calloc(size + 1, sizeof *whole) : NULL;
    if (!whole || GetFullPathNameW(given, size, whole, NULL) < SHORT_PATH || whole[2] == L'?')
        return whole;
    const size_t room = wcslen(whole) + 9;
    wchar_t *lifted = calloc(room, sizeof *lifted);
    if (lifted)
        swprintf(lifted, room, *whole == L'\\' ? L"\\\\?\\UNC%ls" : L"\\\\?\\%ls", whole + (*whole == L'\\'));
    free(whole);
    return lifted;
}

static int error_unless(bool done) {
    static const struct {
        DWORD theirs;
        int ours;
    } errors[] = {{ERROR_FILE_NOT_FOUND, ENOENT},    {ERROR_PATH_NOT_FOUND, ENOENT},
                  {ERROR_INVALID_NAME, ENOENT},      {ERROR_BAD_NETPATH, ENOENT},
                  {ERROR_DIRECTORY, ENOTDIR},        {ERROR_ACCESS_DENIED, EACCES},
                  {ERROR_SHARING_VIOLATION, EBUSY},  {ERROR_LOCK_VIOLATION, EBUSY},
                  {ERROR_ALREADY_EXISTS, EEXIST},    {ERROR_FILE_EXISTS, EEXIST},
                  {ERROR_DIR_NOT_EMPTY, ENOTEMPTY},  {ERROR_DISK_FULL, ENOSPC},
                  {ERROR_HANDLE_DISK_FULL, ENOSPC},  {ERROR_WRITE_PROTECT, EROFS},
                  {ERROR_NOT_ENOUGH_MEMORY, ENOMEM}, {ERROR_FILENAME_EXCED_RANGE, ENAMETOOLONG}};
    const DWORD last = GetLastError();
    for (size_t k = 0; !done && k < sizeof errors / sizeof *errors; k++)
        if (errors[k].theirs == last)
            return errors[k].ours;
    return done ? 0 : EIO;
}

static HANDLE handle_of(int file) {
    return (HANDLE)_get_osfhandle(file); // NOLINT(performance-no-int-to-ptr): it is a handle
}

static int adopt(HANDLE handle, int *file) {
    *file = -1;
    if (handle == INVALID_HANDLE_VALUE)
        return error_unless(false);
    if ((*file = _open_osfhandle((intptr_t)handle, _O_BINARY)) < 0)
        CloseHandle(handle);
    return *file < 0 ? EMFILE : 0;
}

void os_prefer_huge_pages(UNUSED void *start, UNUSED size_t bytes) {}

/* On pages that are not locked, this takes them out of the working set. */
void os_release_pages(void *start, size_t bytes) {
    VirtualUnlock(start, bytes);
}

int os_map_file(int file, size_t bytes, void **start) {
    HANDLE mapping =
        CreateFileMappingW(handle_of(file), NULL, PAGE_READWRITE, (DWORD)(bytes >> 32), (DWORD)bytes, NULL);
    const int error = error_unless(mapping && (*start = MapViewOfFile(mapping, FILE_MAP_WRITE, 0, 0, bytes)) != NULL);
    if (mapping)
        CloseHandle(mapping);
    return error;
}

void os_unmap(void *start, UNUSED size_t bytes) {
    UnmapViewOfFile(start);
}

int os_open(const char *path, OpenMode mode, int *file) {
    static const DWORD access[] = {GENERIC_READ, GENERIC_WRITE, GENERIC_WRITE, GENERIC_READ | GENERIC_WRITE},
                       creation[] = {OPEN_EXISTING, OPEN_EXISTING, OPEN_ALWAYS, CREATE_ALWAYS};
    WIDE wide = wide_path(path);
    const int error =
        adopt(CreateFileW(wide, access[mode], SHARED, NULL, creation[mode], FILE_ATTRIBUTE_NORMAL, NULL), file);
    return error && os_file_facts(path).is_folder ? EISDIR : error;
}

void os_close(int file) {
    _close(file);
}

static FILE *stream_on(int file, const char *mode) {
    FILE *stream = _fdopen(file, mode);
    if (!stream)
        _close(file);
    return stream;
}

FILE *os_open_stream(const char *path, const char *mode) {
    int file;
    errno = os_open(path, *mode == 'r' ? OPEN_TO_READ : OPEN_EMPTIED, &file);
    return file < 0 ? NULL : stream_on(file, *mode == 'r' ? "rb" : "wb");
}

/* Windows has no stream in memory, but it keeps a file that is marked as temporary in its cache. */
FILE *os_memory_stream(UNUSED char **bytes, UNUSED size_t *size) {
    wchar_t folder[MAX_PATH + 1], path[MAX_PATH + 1];
    int file;
    if (!GetTempPathW(MAX_PATH + 1, folder) || !GetTempFileNameW(folder, L"sg", 0, path) ||
        adopt(CreateFileW(path, GENERIC_READ | GENERIC_WRITE, SHARED, NULL, CREATE_ALWAYS,
                          FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE, NULL),
              &file))
        return NULL;
    return stream_on(file, "w+b");
}

bool os_close_memory_stream(FILE *stream, char **bytes, size_t *size) {
    const int64_t length = _ftelli64(stream);
    const bool whole = length >= 0 && !ferror(stream) && !_fseeki64(stream, 0, SEEK_SET) &&
                       (*bytes = calloc((size_t)length + 1, 1)) != NULL &&
                       (*size = fread(*bytes, 1, (size_t)length, stream)) == (size_t)length;
    return fclose(stream) == 0 && whole;
}

int os_read(int file, void *bytes, size_t size, size_t *got) {
    DWORD count = 0;
    const bool done = ReadFile(handle_of(file), bytes, size < MOST_AT_ONCE ? (DWORD)size : MOST_AT_ONCE, &count, NULL);
    *got = count;
    return error_unless(done || GetLastError() == ERROR_BROKEN_PIPE);
}

int os_write_at(int file, const void *bytes, size_t size, int64_t offset) {
    for (size_t done = 0; done < size;) {
        const uint64_t at = (uint64_t)offset + done;
        OVERLAPPED place = {.Offset = (DWORD)at, .OffsetHigh = (DWORD)(at >> 32)};
        DWORD wrote = 0;
        if (!WriteFile(handle_of(file), (const char *)bytes + done,
                       size - done < MOST_AT_ONCE ? (DWORD)(size - done) : MOST_AT_ONCE, &wrote, &place))
            return error_unless(false);
        done += wrote;
    }
    return 0;
}

int os_truncate(int file, int64_t size) {
    FILE_END_OF_FILE_INFO end = {.EndOfFile.QuadPart = size};
    return error_unless(SetFileInformationByHandle(handle_of(file), FileEndOfFileInfo, &end, sizeof end));
}

int os_sync(int file) {
    return error_unless(FlushFileBuffers(handle_of(file)));
}

static wchar_t *within(const char *folder, const char *name) {
    const size_t room = strlen(folder) + strlen(name) + 2;
    char *path = malloc(room);
    wchar_t *wide = path && snprintf(path, room, "%s/%s", folder, name) > 0 ? wide_path(path) : NULL;
    free(path);
    return wide;
}

/* A folder cannot be locked, so this holds a file in it that nobody else can open, and that goes when it is closed. */
int os_lock_folder(const char *folder, int *file) {
    WIDE path = within(folder, ".lock");
    const int error = adopt(
        CreateFileW(path, GENERIC_WRITE, 0, NULL, OPEN_ALWAYS, FILE_ATTRIBUTE_HIDDEN | FILE_FLAG_DELETE_ON_CLOSE, NULL),
        file);
    return error == EBUSY ? EWOULDBLOCK : error;
}

static bool look_up(const char *path, BY_HANDLE_FILE_INFORMATION *facts) {
    WIDE wide = wide_path(path);
    HANDLE handle = CreateFileW(wide, 0, SHARED, NULL, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, NULL);
    if (handle == INVALID_HANDLE_VALUE)
        return false;
    const bool found = GetFileInformationByHandle(handle, facts);
    CloseHandle(handle);
    return found;
}

FileFacts os_file_facts(const char *path) {
    BY_HANDLE_FILE_INFORMATION facts;
    WIDE wide = wide_path(path);
    if (!look_up(path, &facts))
        return (FileFacts){wide && GetFileAttributesW(wide) != INVALID_FILE_ATTRIBUTES};
    const int64_t size = (int64_t)facts.nFileSizeHigh << 32 | facts.nFileSizeLow;
    return (FileFacts){true, facts.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY, size, size};
}

bool os_same_file(const char *a, const char *b) {
    BY_HANDLE_FILE_INFORMATION first, second;
    return look_up(a, &first) && look_up(b, &second) && first.dwVolumeSerialNumber == second.dwVolumeSerialNumber &&
           first.nFileIndexHigh == second.nFileIndexHigh && first.nFileIndexLow == second.nFileIndexLow;
}

char *os_whole_path(const char *path) {
    WIDE wide = wide_path(path);
    return os_file_facts(path).exists ? utf8_text(wide) : NULL;
}

/* The command's own code page is UTF-8. In another program, a name may need its short form. */
char *os_narrow_path(const char *path) {
    WIDE wide = wide_path(path);
    const int room = wide ? 4 * (int)wcslen(wide) + 1 : 0;
    char *narrow = room ? calloc((size_t)room, 1) : NULL;
    BOOL lost = FALSE;
    if (!narrow || GetACP() == CP_UTF8)
        return free(narrow), wide ? utf8_text(wide) : NULL;
    WideCharToMultiByte(CP_ACP, WC_NO_BEST_FIT_CHARS, wide, -1, narrow, room, NULL, &lost);
    if (lost && GetShortPathNameW(wide, wide, (DWORD)wcslen(wide) + 1))
        WideCharToMultiByte(CP_ACP, WC_NO_BEST_FIT_CHARS, wide, -1, narrow, room, NULL, NULL);
    return narrow;
}

double os_free_bytes(const char *folder) {
    WIDE wide = within(folder, "");
    ULARGE_INTEGER room;
    return GetDiskFreeSpaceExW(wide, &room, NULL, NULL) ? (double)room.QuadPart : INFINITY;
}

void os_list_folder(const char *folder, void (*visit)(void *user, const char *name), void *user) {
    WIDE pattern = within(folder, "*");
    WIN32_FIND_DATAW entry;
    HANDLE listing = FindFirstFileW(pattern, &entry);
    for (bool more = listing != INVALID_HANDLE_VALUE; more; more = FindNextFileW(listing, &entry)) {
        char name[4 * MAX_PATH];
        if (WideCharToMultiByte(CP_UTF8, 0, entry.cFileName, -1, name, sizeof name, NULL, NULL))
            visit(user, name);
    }
    if (listing != INVALID_HANDLE_VALUE)
        FindClose(listing);
}

int os_make_folder(const char *path) {
    WIDE wide = wide_path(path);
    return error_unless(CreateDirectoryW(wide, NULL));
}

int os_remove_folder(const char *path) {
    WIDE wide = wide_path(path);
    return error_unless(RemoveDirectoryW(wide));
}

int os_remove(const char *path) {
    WIDE wide = wide_path(path);
    return error_unless(DeleteFileW(wide));
}

int os_rename(const char *from, const char *to) {
    WIDE old = wide_path(from);
    WIDE new = wide_path(to);
    return error_unless(MoveFileExW(old, new, MOVEFILE_REPLACE_EXISTING));
}

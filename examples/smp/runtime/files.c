/*
 * File descriptors that work on any core. A semihosting handle is good only on the core that has opened it, and threads move.
 * So a descriptor holds a path and a position, and each transfer opens the file anew, with no wait before it closes it.
 */
#include "runtime.h"
#include <errno.h>
#include <fcntl.h>
#include <semihost.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { STANDARD_FILES = 3, MOST_FILES = 64 };

static struct file { char *path; int flags; off_t position; } files[MOST_FILES];
static spinlock lock;

static int fail(int error) { return errno = error, -1; }

static struct file *file_of(int fd) { return fd >= STANDARD_FILES && fd < MOST_FILES && files[fd].path ? &files[fd] : NULL; }

static int open_handle(const char *path, int mode) {
  int handle = sys_semihost_open(path, mode);
  return handle < 0 ? fail(sys_semihost_errno()) : handle;
}

static off_t length_of(const char *path, int mode) {
  int handle = open_handle(path, mode);
  if (handle < 0) return -1;
  off_t length = sys_semihost_flen(handle);
  return sys_semihost_close(handle), length;
}

int open(const char *path, int flags, ...) {
  int exists = length_of(path, (flags & O_ACCMODE) == O_RDONLY ? SH_OPEN_R_B : SH_OPEN_R_PLUS_B) >= 0;
  if (!exists && !(flags & O_CREAT)) return -1;
  if (exists && flags & O_CREAT && flags & O_EXCL) return fail(EEXIST);
  if ((!exists || flags & O_TRUNC) && length_of(path, flags & O_TRUNC ? SH_OPEN_W_B : SH_OPEN_A_B) < 0) return -1;
  char *copy = strdup(path);
  if (!copy) return -1;
  int fd = STANDARD_FILES;
  spin_lock(&lock);
  while (file_of(fd)) fd++;
  if (fd < MOST_FILES) files[fd] = (struct file){copy, flags, 0};
  spin_unlock(&lock);
  return fd < MOST_FILES ? fd : (free(copy), fail(EMFILE));
}

int close(int fd) {
  if (!file_of(fd)) return fd >= 0 && fd < STANDARD_FILES ? 0 : fail(EBADF);
  char *path = files[fd].path;
  files[fd].path = NULL;
  return free(path), 0;
}

static ssize_t transfer(int fd, void *data, size_t count, int writes) {
  struct file *file = file_of(fd);
  if (!file || (file->flags & O_ACCMODE) == (writes ? O_RDONLY : O_WRONLY)) return fail(EBADF);
  int handle = open_handle(file->path, writes ? SH_OPEN_R_PLUS_B : SH_OPEN_R_B);
  if (handle < 0) return -1;
  spin_lock(&lock);
  if (writes && file->flags & O_APPEND) file->position = sys_semihost_flen(handle);
  sys_semihost_seek(handle, file->position);
  size_t left = writes ? sys_semihost_write(handle, data, count) : sys_semihost_read(handle, data, count);
  ssize_t done = left > count || (writes && count > 0 && left == count) ? fail(EIO) : (ssize_t)(count - left);
  if (done > 0) file->position += done;
  spin_unlock(&lock);
  return sys_semihost_close(handle), done;
}

ssize_t read(int fd, void *data, size_t count) { return fd == STDIN_FILENO ? read_console(data, count) : transfer(fd, data, count, 0); }

ssize_t write(int fd, const void *data, size_t count) {
  if (fd != STDOUT_FILENO && fd != STDERR_FILENO) return transfer(fd, (void *)data, count, 1);
  count = fwrite(data, 1, count, fd == STDOUT_FILENO ? stdout : stderr);
  return flush_console(), count;
}

int fstat(int fd, struct stat *status) {
  if (fd >= 0 && fd < STANDARD_FILES) return *status = (struct stat){.st_mode = S_IFCHR}, 0;
  if (!file_of(fd)) return fail(EBADF);
  *status = (struct stat){.st_mode = S_IFREG, .st_size = length_of(files[fd].path, SH_OPEN_R_B)};
  return status->st_size < 0 ? -1 : 0;
}

int isatty(int fd) { return fd >= 0 && fd < STANDARD_FILES; }

off_t lseek(int fd, off_t offset, int whence) {
  struct file *file = file_of(fd);
  if (!file) return fail(isatty(fd) ? ESPIPE : EBADF);
  offset += whence == SEEK_END ? length_of(file->path, SH_OPEN_R_B) : whence == SEEK_CUR ? file->position : 0;
  return offset < 0 ? fail(EINVAL) : (file->position = offset);
}

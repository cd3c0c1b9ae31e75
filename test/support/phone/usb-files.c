// Preloaded into the real fastboot, so that its code for Linux's USB runs with no USB.
// The kernel's two folders are looked for under SIMULATED_USB. A device's number is the loopback port of its bootloader.
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/usbdevice_fs.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

// fastboot has one device open at a time.
static int device = -1, device_number, cable = -1;

static const char *redirected(const char *path) {
  static _Thread_local char moved[PATH_MAX];
  if (strncmp(path, "/sys/bus/usb", 12) && strncmp(path, "/dev/bus/usb", 12)) return path;
  snprintf(moved, sizeof moved, "%s%s", getenv("SIMULATED_USB"), path);
  return moved;
}

int open(const char *path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  int fd = openat(AT_FDCWD, redirected(path), flags, va_arg(rest, mode_t));
  va_end(rest);
  if (sscanf(path, "/dev/bus/usb/%*d/%d", &device_number) == 1) device = fd;
  return fd;
}
int open64(const char *path, int flags, ...) __attribute__((alias("open")));

int access(const char *path, int mode) { return faccessat(AT_FDCWD, redirected(path), mode, 0); }

DIR *opendir(const char *path) {
  DIR *(*usual)(const char *) = dlsym(RTLD_NEXT, "opendir");
  return usual(redirected(path));
}

static int put(const void *bytes, size_t count) { return send(cable, bytes, count, MSG_NOSIGNAL) == (ssize_t)count; }
static int take(void *bytes, size_t count) { return recv(cable, bytes, count, MSG_WAITALL) == (ssize_t)count; }

// A bootloader that hangs up before its greeting stands for one that another program has claimed.
static int claim(void) {
  struct sockaddr_in address = {AF_INET, htons(device_number), {htonl(INADDR_LOOPBACK)}};
  char greeting[4];
  cable = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  setsockopt(cable, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
  if (!connect(cable, (void *)&address, sizeof address) && put("FB01", 4) && take(greeting, 4)) return 0;
  close(cable);
  errno = EBUSY;
  return -1;
}

// Each transfer is one packet of fastboot's protocol for TCP, which starts with its length.
static int transfer(struct usbdevfs_bulktransfer *bulk) {
  uint64_t length = htobe64(bulk->len);
  int is_done = bulk->ep & 0x80
                    ? take(&length, 8) && be64toh(length) <= bulk->len && take(bulk->data, be64toh(length))
                    : put(&length, 8) && put(bulk->data, bulk->len);
  if (is_done) return be64toh(length);
  errno = ENODEV;
  return -1;
}

int ioctl(int fd, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  if (fd == device && (unsigned)request == USBDEVFS_CLAIMINTERFACE) return claim();
  if (fd == device && (unsigned)request == USBDEVFS_BULK) return transfer(argument);
  return syscall(SYS_ioctl, fd, request, argument);
}

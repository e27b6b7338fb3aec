// Preloaded into systemd and logind, so that they take an empty tmpfs for cgroup2. They never see the machine's own cgroups.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

static int is_cgroup(const char *path) { return strncmp(path, "/sys/fs/cgroup", 14) == 0; }

__attribute__((constructor)) static void spare_children(void) { unsetenv("LD_PRELOAD"); }

int statfs64(const char *path, struct statfs64 *status) {
  int result = ((int (*)(const char *, struct statfs64 *))dlsym(RTLD_NEXT, "statfs64"))(path, status);
  if (result == 0 && is_cgroup(path)) status->f_type = CGROUP2_SUPER_MAGIC;
  return result;
}

// The kernel would give each new group a file for its processes.
int mkdir(const char *path, mode_t mode) {
  int result = mkdirat(AT_FDCWD, path, mode);
  if (result == 0 && is_cgroup(path)) {
    char file[PATH_MAX];
    snprintf(file, sizeof file, "%s/cgroup.procs", path);
    symlink("/dev/null", file);
  }
  return result;
}

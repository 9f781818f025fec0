/* A loader for Linux's fpga_manager. Define FPGA_SCHED_LINUX to have it, and link with -pthread.
 * The kernel's write blocks, so each load has a thread, and the runner goes on meanwhile. */
#if defined(FPGA_SCHED_LINUX) && !defined(FPGA_SCHED_LINUX_1)
#define FPGA_SCHED_LINUX_1

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* Give it static storage: the thread of a load that timed out may use it after the run. */
typedef struct {
    const char *manager; /* the folder in sysfs */
    const char *prefix;  /* before a file's stem: a folder under /lib/firmware and a slash, or nothing */
    const char *suffix;  /* after it */
    int error;           /* the errno of the last load that has ended; EIO if the state is not "operating" */

    pthread_mutex_t lock;
    int is_loading;
    char firmware[255];
} fpga_sched_linux;

/* Writes `text` to one of the manager's files, or with a `size` reads into it. Returns an errno, or 0. */
static inline int fpga_sched_linux_access_(const fpga_sched_linux *self, const char *name, char *text,
                                           size_t size) {
    char path[4096];
    if ((size_t)snprintf(path, sizeof path, "%s/%s", self->manager, name) >= sizeof path) return ENAMETOOLONG;
    int file = open(path, size ? O_RDONLY : O_WRONLY | O_TRUNC);
    if (file < 0) return errno;
    ssize_t count = size ? read(file, text, size) : write(file, text, strlen(text));
    int error = count < 0 ? errno : !size && (size_t)count < strlen(text) ? EIO : 0;
    close(file);
    return error;
}

static inline void *fpga_sched_linux_thread_(void *context) {
    fpga_sched_linux *self = (fpga_sched_linux *)context;
    char partial[] = "1", state[sizeof "operating"] = "";
    int error = fpga_sched_linux_access_(self, "flags", partial, 0);
    if (!error) error = fpga_sched_linux_access_(self, "firmware", self->firmware, 0);
    if (!error) error = fpga_sched_linux_access_(self, "state", state, sizeof state - 1);
    if (!error && strcmp(state, "operating") != 0) error = EIO;
    pthread_mutex_lock(&self->lock);
    self->error = error;
    self->is_loading = 0;
    pthread_mutex_unlock(&self->lock);
    return 0;
}

static inline int fpga_sched_linux_load_(void *context, int32_t task, const fpga_sched_file *file) {
    fpga_sched_linux *self = (fpga_sched_linux *)context;
    pthread_t thread;
    int error = EBUSY;
    (void)task;
    pthread_mutex_lock(&self->lock);
    if (!self->is_loading) {
        size_t room = sizeof self->firmware;
        int length = snprintf(self->firmware, room, "%s%s%s", self->prefix, file->stem, self->suffix);
        error = (size_t)length < room ? pthread_create(&thread, 0, fpga_sched_linux_thread_, self) : ENAMETOOLONG;
        self->is_loading = !error;
        if (!error) pthread_detach(thread);
    }
    self->error = error;
    pthread_mutex_unlock(&self->lock);
    return error;
}

static inline int fpga_sched_linux_poll_(void *context, int32_t task) {
    fpga_sched_linux *self = (fpga_sched_linux *)context;
    (void)task;
    pthread_mutex_lock(&self->lock);
    int done = self->is_loading ? 0 : self->error ? -1 : 1;
    pthread_mutex_unlock(&self->lock);
    return done;
}

/* Call it once. It sets `manager`, `prefix` and `suffix`, which may be changed afterwards. */
static inline fpga_sched_loader fpga_sched_linux_loader(fpga_sched_linux *self) {
    fpga_sched_loader loader = {self, fpga_sched_linux_load_, fpga_sched_linux_poll_, 1};
    self->manager = "/sys/class/fpga_manager/fpga0";
    self->prefix = "";
    self->suffix = ".bin";
    self->error = self->is_loading = 0;
    pthread_mutex_init(&self->lock, 0);
    return loader;
}

/* For a board's `now`: the monotonic clock, in cycles. */
static inline uint64_t fpga_sched_linux_cycles(uint64_t clock_hz) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * clock_hz + (uint64_t)((double)now.tv_nsec * 1e-9 * (double)clock_hz);
}

#endif

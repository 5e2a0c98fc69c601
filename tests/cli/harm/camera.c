// A V4L2 camera of 160x120 for LD_PRELOAD. Any file of at least 1 MB can be opened as the device: it
// is the memory that gets mapped. UNPLUG_AFTER=N fails every call after N frames.
#define _GNU_SOURCE
#include <errno.h>
#include <linux/videodev2.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { WIDTH = 160, HEIGHT = 120, BYTES = WIDTH * HEIGHT * 3 / 2, BUFFERS = 32, SPACING = 32768 };

static atomic_bool queued[BUFFERS];
static atomic_int delivered;

static int fail(int cause) {
  errno = cause;
  return -1;
}

static int deliver(struct v4l2_buffer *buffer) {
  usleep(20000);
  for (int step = 0; step < BUFFERS; step++) {
    int index = (delivered + step) % BUFFERS;
    if (atomic_exchange(&queued[index], 0)) {
      struct timespec now;
      clock_gettime(CLOCK_MONOTONIC, &now);
      *buffer = (struct v4l2_buffer){
          .index = index, .bytesused = BYTES, .timestamp = {now.tv_sec, now.tv_nsec / 1000}};
      delivered++;
      return 0;
    }
  }
  return fail(EAGAIN);
}

int ioctl(int file, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *data = va_arg(rest, void *);
  va_end(rest);
  if (_IOC_TYPE(request) != 'V') return syscall(SYS_ioctl, file, request, data);

  const char *last = getenv("UNPLUG_AFTER");
  if (last && delivered >= atoi(last)) return fail(ENODEV);
  struct v4l2_buffer *buffer = data;
  switch ((unsigned)request) {
  case VIDIOC_DQBUF:
    return deliver(buffer);
  case VIDIOC_QBUF:
    // A real driver knows nothing of a buffer that comes back after its device was closed.
    if (lseek(file, 0, SEEK_CUR) < 0) abort();
    queued[buffer->index] = 1;
    break;
  case VIDIOC_QUERYBUF:
    buffer->m.offset = buffer->index * SPACING;
    buffer->length = BYTES;
    break;
  case VIDIOC_REQBUFS:
    ((struct v4l2_requestbuffers *)data)->count = BUFFERS;
    break;
  case VIDIOC_QUERYCAP:
    *(struct v4l2_capability *)data =
        (struct v4l2_capability){.capabilities = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING};
    break;
  case VIDIOC_G_FMT:
  case VIDIOC_S_FMT:
    ((struct v4l2_format *)data)->fmt.pix = (struct v4l2_pix_format){
        .width = WIDTH, .height = HEIGHT, .pixelformat = V4L2_PIX_FMT_YUV420, .field = V4L2_FIELD_NONE};
    break;
  case VIDIOC_G_PARM:
    ((struct v4l2_streamparm *)data)->parm.capture.timeperframe = (struct v4l2_fract){1, 50};
    break;
  case VIDIOC_G_INPUT:
    *(int *)data = 0;
    break;
  case VIDIOC_S_INPUT:
  case VIDIOC_ENUMINPUT:
  case VIDIOC_STREAMON:
  case VIDIOC_STREAMOFF:
    break;
  default:
    return fail(ENOTTY);
  }
  return 0;
}

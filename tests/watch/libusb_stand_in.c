/* A stand-in for libusb, so that sigrok's real drivers can run with no hardware. Load it with
 * LD_PRELOAD. It has one device, which samples a waveform at the rate that the driver programs.
 *
 *   USB_ID        such as 0925:3881. Without it the bus is empty.
 *   USB_WAVE      a file of 64-bit times in ns: each edge, and then the time at which it repeats
 *   USB_PIN       the input that has the waveform
 *   USB_FIRMWARE  a file that exists once the firmware is loaded
 *   USB_FAILURE   N:STATUS. The Nth transfer ends with this status, and its samples are gone.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <time.h>

enum { DSLOGIC = 0x2a0e, HANTEK = 0x04b5 };
enum { COMPLETED = 0, CANCELLED = 3 };
enum { LOAD_RAM = 0xa0, GET_VERSION = 0xb0, FX2_START = 0xb1, CPU_RESET_ADDRESS = 0xe600 };
enum { MOST_TRANSFERS = 256, DSLOGIC_TRIGGER_BYTES = 512 };
static const double SECONDS_OFF_THE_BUS = 1;

/* These two have the layout of libusb.h. */
struct transfer {
    void *handle;
    uint8_t flags, endpoint, type;
    unsigned timeout;
    int status, length, actual_length;
    void (*callback)(struct transfer *);
    void *user_data;
    uint8_t *buffer;
    int iso_packets;
};

struct descriptor {
    uint8_t length, type;
    uint16_t usb_release;
    uint8_t class, subclass, protocol, packet_size;
    uint16_t vendor, product, release;
    uint8_t manufacturer_index, product_index, serial_index, configurations;
};

static char device;
static unsigned vendor, product;
static struct transfer *queue[MOST_TRANSFERS];
static int queued, completed;
static int64_t *wave, wave_edges;
/* The acquisition. `rate` is 0 until it starts. */
static int64_t rate, samples_sent, next_edge;
static int fx2_width, dslogic_channels, dslogic_streams;
static double start_time;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_REALTIME, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

/* Negative while the device has no firmware. */
static double firmware_age(void) {
    struct stat file;
    if (stat(getenv("USB_FIRMWARE"), &file)) return -1;
    return now() - file.st_mtim.tv_sec - file.st_mtim.tv_nsec / 1e9;
}

static void start(int64_t samplerate) {
    FILE *file = fopen(getenv("USB_WAVE"), "rb");
    fseek(file, 0, SEEK_END);
    wave_edges = ftell(file) / sizeof *wave - 1;
    wave = calloc(wave_edges + 1, sizeof *wave);
    rewind(file);
    if (!fread(wave, sizeof *wave, wave_edges + 1, file)) abort();
    fclose(file);
    rate = samplerate;
    start_time = now();
}

/* The pin's next samples, one in each byte. The caller frees them. */
static uint8_t *take_levels(int64_t count) {
    uint8_t *levels = malloc(count);
    for (int64_t done = 0; done < count;) {
        int64_t ns = next_edge / wave_edges * wave[wave_edges] + wave[next_edge % wave_edges];
        int64_t edge = (int64_t)(ns * (rate / 1e9)) - samples_sent;
        int64_t end = edge < count ? edge : count;
        memset(levels + done, next_edge % 2, end - done);
        done = end;
        next_edge += edge < count;
    }
    samples_sent += count;
    return levels;
}

static int64_t samples_in(struct transfer *transfer) {
    int bits = vendor == DSLOGIC ? __builtin_popcount(dslogic_channels) : 8 * fx2_width;
    return 8LL * transfer->length / bits;
}

/* An FX2 sends whole samples. A DSLogic sends 64 samples of each enabled channel in turn. */
static void fill(struct transfer *transfer) {
    int pin = atoi(getenv("USB_PIN"));
    int64_t count = samples_in(transfer);
    uint8_t *levels = take_levels(count);
    memset(transfer->buffer, 0, transfer->length);
    if (vendor == DSLOGIC && dslogic_channels >> pin & 1) {
        int stride = __builtin_popcount(dslogic_channels);
        int place = __builtin_popcount(dslogic_channels & ((1 << pin) - 1));
        uint64_t *words = (uint64_t *)transfer->buffer;
        for (int64_t i = 0; i < count; i++)
            words[i / 64 * stride + place] |= (uint64_t)levels[i] << i % 64;
    } else if (vendor != DSLOGIC && pin < 8 * fx2_width) {
        for (int64_t i = 0; i < count; i++)
            transfer->buffer[i * fx2_width + pin / 8] = levels[i] << pin % 8;
    }
    free(levels);
}

/* False if the device does not have the transfer's samples yet. */
static int complete(struct transfer *transfer) {
    int failing = -1, status = COMPLETED;
    if (!rate) return 0;
    transfer->actual_length = transfer->length;
    if (vendor == DSLOGIC && transfer->length == DSLOGIC_TRIGGER_BYTES) {
        memset(transfer->buffer, 0, transfer->length);
        return dslogic_streams;
    }
    if (samples_sent + samples_in(transfer) > (now() - start_time) * rate) return 0;
    fill(transfer);
    if (getenv("USB_FAILURE")) sscanf(getenv("USB_FAILURE"), "%d:%d", &failing, &status);
    if (completed++ == failing) {
        transfer->status = status;
        transfer->actual_length = 0;
    }
    return 1;
}

int libusb_handle_events_timeout(void *context, struct timeval *timeout) {
    for (int left = queued; left && (queue[0]->status == CANCELLED || complete(queue[0])); left--) {
        struct transfer *transfer = queue[0];
        memmove(queue, queue + 1, --queued * sizeof *queue);
        transfer->callback(transfer);
    }
    return 0;
}

int libusb_control_transfer(void *handle, uint8_t type, uint8_t request, uint16_t value,
                            uint16_t index, uint8_t *data, uint16_t length, unsigned timeout) {
    if (request == LOAD_RAM) {
        if (value == CPU_RESET_ADDRESS && !data[0]) fclose(fopen(getenv("USB_FIRMWARE"), "w"));
    } else if (firmware_age() < 0) {
        return -9; /* LIBUSB_ERROR_PIPE */
    } else if (type & 0x80) {
        /* Every version number is 1. */
        memset(data, 1, length);
    } else if (request == FX2_START && vendor != DSLOGIC) {
        fx2_width = data[0] & 0x20 ? 2 : 1;
        start((data[0] & 0x40 ? 48000000 : 30000000) / (data[1] * 256 + data[2] + 1));
    }
    return length;
}

int libusb_bulk_transfer(void *handle, uint8_t endpoint, uint8_t *data, int length, int *done,
                         unsigned timeout) {
    uint16_t *words = (uint16_t *)data;
    if (vendor == HANTEK && endpoint & 0x80) {
        *(uint32_t *)data = 0x2b1a037f; /* It begins each status packet. */
    } else if (vendor == DSLOGIC && length > 32 && words[0] == 0xf5a5) {
        /* The FPGA's settings: the mode, the divider of 100 MHz, and the enabled channels. */
        dslogic_streams = words[3] >> 12 & 1;
        dslogic_channels = words[16];
        start(100000000 / words[5]);
    }
    *done = length;
    return 0;
}

long libusb_get_device_list(void *context, void ***list) {
    double age = firmware_age();
    int is_there = getenv("USB_ID") && (age < 0 || age > SECONDS_OFF_THE_BUS);
    *list = calloc(2, sizeof **list);
    if (is_there) {
        sscanf(getenv("USB_ID"), "%x:%x", &vendor, &product);
        **list = &device;
    }
    return is_there;
}

int libusb_get_device_descriptor(void *which, struct descriptor *descriptor) {
    *descriptor = (struct descriptor){
        .vendor = vendor, .product = product, .manufacturer_index = 1, .product_index = 2};
    return 0;
}

int libusb_get_string_descriptor_ascii(void *handle, uint8_t index, char *text, int size) {
    const char *fx2[] = {"", "sigrok", "fx2lafw"};
    const char *dslogic[] = {"", "DreamSourceLab", "USB-based Instrument"};
    const char *name = firmware_age() < 0 ? "" : (vendor == DSLOGIC ? dslogic : fx2)[index];
    return snprintf(text, size, "%s", name);
}

int libusb_submit_transfer(struct transfer *transfer) {
    transfer->status = COMPLETED;
    queue[queued++] = transfer;
    return 0;
}

int libusb_get_next_timeout(void *context, struct timeval *timeout) {
    *timeout = (struct timeval){.tv_usec = 2000};
    return 1;
}

int libusb_cancel_transfer(struct transfer *transfer) { transfer->status = CANCELLED; return 0; }
void *libusb_alloc_transfer(int packets) { return calloc(1, sizeof(struct transfer)); }
void libusb_free_transfer(void *transfer) { free(transfer); }
int libusb_init(void **context) { if (context) *context = &device; return 0; }
int libusb_open(void *which, void **handle) { *handle = which; return 0; }
void libusb_free_device_list(void *list, int unref) { free(list); }
void *libusb_get_pollfds(void *context) { return calloc(1, sizeof(void *)); }
void libusb_free_pollfds(void *list) { free(list); }
int libusb_get_port_numbers(void *which, uint8_t *ports, int size) { *ports = 2; return 1; }
uint8_t libusb_get_bus_number(void *which) { return 1; }
/* A device gets a new address when it comes back with its firmware. */
uint8_t libusb_get_device_address(void *which) { return firmware_age() < 0 ? 4 : 5; }

#define DOES_NOTHING(name) int libusb_##name() { return 0; }
DOES_NOTHING(claim_interface)
DOES_NOTHING(close)
DOES_NOTHING(exit)
DOES_NOTHING(has_capability)
DOES_NOTHING(kernel_driver_active)
DOES_NOTHING(release_interface)
DOES_NOTHING(set_configuration)
DOES_NOTHING(set_pollfd_notifiers)

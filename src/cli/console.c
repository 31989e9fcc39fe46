#include "cli/console.h"

#include <inttypes.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/words.h"
#include "cli/run.h"

#define WIPE_LINE "\r\033[K"

static const double FIRST_DRAW = 0.5, REDRAW = 0.1; /* Seconds. */

static struct {
    pthread_mutex_t lock;
    char name[64];
    bool terminal; /* One that can wipe a line. */
    bool drawn;
    double next_draw;
} console = {.lock = PTHREAD_MUTEX_INITIALIZER, .name = "lamvox"};

void cli_console_name(const char *verb)
{
    snprintf(console.name, sizeof console.name, "lamvox %s", verb);
}

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void cli_say(const char *label, const char *message)
{
    char masked[2 * LAM_MESSAGE_SIZE];
    lam_copy_name(masked, sizeof masked, message);
    pthread_mutex_lock(&console.lock);
    /* Another stage of the pipe may have drawn on this line. */
    fprintf(stderr, "%s%s: %s%s\n", console.terminal ? WIPE_LINE : "", console.name, label, masked);
    console.drawn = false;
    pthread_mutex_unlock(&console.lock);
}

static void warn(void *context, const char *message)
{
    (void)context;
    cli_say("warning: ", message);
}

static void draw_progress(void *context, const char *what, uint64_t done, uint64_t total)
{
    (void)context;
    pthread_mutex_lock(&console.lock);
    const double now = seconds_now();
    if (done >= total && console.drawn) {
        fputs(WIPE_LINE, stderr);
        console.drawn = false;
    } else if (done < total && now >= console.next_draw) {
        fprintf(stderr, WIPE_LINE "%s: %" PRIu64 " of %" PRIu64 " %s (%" PRIu64 "%%)", console.name,
                done, total, what, 100 * done / total);
        console.drawn = true;
        console.next_draw = now + REDRAW;
    }
    pthread_mutex_unlock(&console.lock);
}

static bool is_last_stage(void)
{
    struct stat status;
    return fstat(STDOUT_FILENO, &status) < 0 ||
           !(S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode));
}

const lam_listener *cli_console_open(bool quiet)
{
    static lam_listener listener = {.warn = warn};
    const char *term = getenv("TERM");
    console.terminal = isatty(STDERR_FILENO) && !(term && strcmp(term, "dumb") == 0);
    console.next_draw = seconds_now() + FIRST_DRAW;
    if (console.terminal && is_last_stage())
        listener.progress = draw_progress;
    return quiet ? NULL : &listener;
}

void cli_die_by(int signal_number)
{
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, signal_number);
    signal(signal_number, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &only, NULL);
    raise(signal_number);
    _exit(128 + signal_number);
}

int cli_console_close(int status, const lam_error *err)
{
    if (status >= 0)
        return status;
    /* Whoever stopped reading has said why, or had seen enough. */
    if (err->code == LAM_EPIPE)
        cli_die_by(SIGPIPE);
    cli_say("", err->message);
    if (err->code == LAM_EUSAGE)
        fprintf(stderr, "Try '%s --help'.\n", console.name);
    return CLI_ERROR;
}

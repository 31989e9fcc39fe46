/* The entry points for libFuzzer. LAMVOX_FUZZ names the target.
 *
 * Its limits are on processor time, so that a busy machine neither cuts a run short nor makes a
 * finding: one input has a few seconds, and the run ends in good order at `ulimit -St`. */
#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

#include "base/checksum.h"
#include "bundle.h"
#include "harness.h"

enum { SECONDS_FOR_ONE = 5 };

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const fuzz_target *target;

static void end_run(int number)
{
    (void)number;
    raise(SIGUSR1);
}

static void end_input(int number)
{
    (void)number;
    static const char message[] = "too slow: one input has used up its processor time\n";
    raise(write(STDERR_FILENO, message, sizeof message - 1) < 0 ? SIGKILL : SIGABRT);
}

static void allow(time_t seconds)
{
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = seconds}, NULL);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer sets the type. */
int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    const char *name = getenv("LAMVOX_FUZZ");
    target = fuzz_target_named(name ? name : "");
    fuzz_start();
    sigaction(SIGXCPU, &(struct sigaction){.sa_handler = end_run, .sa_flags = SA_RESTART}, NULL);
    sigaction(SIGPROF, &(struct sigaction){.sa_handler = end_input}, NULL);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    lam_buffer copy = {0};
    lam_buffer_append(&copy, data, size);
    uint8_t *bytes = (uint8_t *)lam_buffer_text(&copy);
    fuzz_repair(bytes, size);
    allow(SECONDS_FOR_ONE);
    fuzz_read(target, (lam_bytes){bytes, size}, lam_crc32(0, bytes, size) % FUZZ_WAYS);
    allow(0);
    lam_buffer_free(&copy);
    return 0;
}

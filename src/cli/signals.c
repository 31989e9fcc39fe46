#include "cli/signals.h"

#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/pending.h"
#include "base/pool.h"
#include "cli/console.h"

static const struct {
    int number;
    const char *message;
} endings[] = {
    {SIGINT, "interrupted; unfinished output is discarded"},
    {SIGTERM, "terminated; unfinished output is discarded"},
    {SIGHUP, "hung up; unfinished output is discarded"},
    {SIGQUIT, "told to quit; unfinished output is discarded"},
    {SIGXCPU, "out of processor time; unfinished output is discarded"},
};

static sigset_t watched;

/* An ordinary thread, so it may do what a signal handler may not. */
static void *watch(void *unused)
{
    int number;
    if (sigwait(&watched, &number) != 0)
        return unused;
    lam_pending_abandon();
    for (size_t i = 0; i < LAM_COUNT(endings); i++)
        if (endings[i].number == number)
            cli_say("", endings[i].message);
    cli_die_by(number);
}

void cli_watch_signals(void)
{
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    sigemptyset(&watched);
    for (size_t i = 0; i < LAM_COUNT(endings); i++) {
        /* What our parent has us ignore, as nohup does, stays ignored. */
        struct sigaction action;
        if (sigaction(endings[i].number, NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&watched, endings[i].number);
    }
    pthread_sigmask(SIG_BLOCK, &watched, NULL);
    pthread_t thread;
    if (lam_thread_start(&thread, watch, NULL))
        pthread_detach(thread);
    else
        pthread_sigmask(SIG_UNBLOCK, &watched, NULL);
}

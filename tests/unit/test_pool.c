/* The pool's results and first error do not depend on the number of threads. */
#include <stdatomic.h>
#include <unistd.h>

#include "base/pool.h"
#include "unit.h"

enum { TASKS = 120, NEVER = TASKS + 1 };
static const unsigned THREADS[] = {1, 2, 3, 16};

typedef struct {
    size_t claim, work, deliver; /* The first task at which each stage fails, and all later do. */
} faults;

typedef struct {
    faults fail_at;
    size_t claimed, task_of[LAM_MAX_THREADS];
    atomic_size_t delivered;
    size_t most_ahead;
} job;

static int claim(void *context, unsigned worker, lam_error *err)
{
    job *self = context;
    if (self->claimed >= self->fail_at.claim)
        return lam_fail(err, LAM_EDATA, "claim %zu", self->claimed);
    if (self->claimed == TASKS)
        return 0;
    self->task_of[worker] = self->claimed++;
    const size_t ahead = self->claimed - self->delivered;
    self->most_ahead = LAM_MAX(self->most_ahead, ahead);
    return 1;
}

/* Some tasks dawdle, the first to fail among them, so that later ones overtake. */
static int work(void *context, unsigned worker, lam_buffer *result, lam_error *err)
{
    const job *self = context;
    const size_t task = self->task_of[worker];
    if (task % 17 == 0 || task == self->fail_at.work)
        usleep(1000);
    if (task >= self->fail_at.work || worker >= lam_threads())
        return lam_fail(err, LAM_EDATA, "work %zu", task);
    lam_buffer_append(result, &task, sizeof task);
    return 0;
}

static int deliver(void *context, lam_bytes result, lam_error *err)
{
    job *self = context;
    const size_t due = self->delivered;
    if (result.size != sizeof due || lam_get_le64(result.data) != due)
        return lam_fail(err, LAM_EDATA, "another result comes when %zu is due", due);
    if (due >= self->fail_at.deliver)
        return lam_fail(err, LAM_EDATA, "deliver %zu", due);
    self->delivered++;
    return 0;
}

/* Workers leave as the job goes on, until the pool keeps the last. */
static bool retires(void *context, unsigned worker, unsigned active)
{
    (void)worker;
    const job *self = context;
    return self->claimed * active > TASKS;
}

static void check_job(faults fail_at, const char *message, size_t delivered)
{
    for (size_t i = 0; i < 2 * LAM_COUNT(THREADS); i++) {
        lam_error err = {0};
        job self = {.fail_at = fail_at};
        lam_threads_set(THREADS[i / 2]);
        const lam_stages stages = {
            .claim = claim, .work = work, .deliver = deliver, .retires = i % 2 ? retires : NULL};
        const int result = lam_pool_run(&stages, &self, &err);
        assert_string_equal(err.message, message);
        assert_int_equal(result, *message ? -1 : 0);
        assert_int_equal(self.delivered, delivered);
        assert_in_range(self.most_ahead, 0, 4 * THREADS[i / 2]); /* This is what bounds memory. */
    }
}

TEST(results_come_in_the_order_of_the_claims)
{
    check_job((faults){NEVER, NEVER, NEVER}, "", TASKS);
}

TEST(a_failure_in_any_stage_comes_after_all_earlier_results)
{
    check_job((faults){0, NEVER, NEVER}, "claim 0", 0);
    check_job((faults){35, NEVER, NEVER}, "claim 35", 35);
    check_job((faults){TASKS, NEVER, NEVER}, "claim 120", TASKS);
    check_job((faults){NEVER, 40, NEVER}, "work 40", 40);
    check_job((faults){NEVER, NEVER, 50}, "deliver 50", 50);
}

TEST(the_error_is_that_of_the_earliest_task)
{
    check_job((faults){22, 20, NEVER}, "work 20", 20);
    check_job((faults){36, 35, 34}, "deliver 34", 34);
}

static int mark_piece(void *context, lam_chunk piece, lam_error *err)
{
    size_t *marks = context;
    for (size_t i = piece.first; i < piece.end; i++)
        marks[i] += 1 + piece.index;
    return piece.index < 12 ? 0 : lam_fail(err, LAM_EDATA, "piece %zu.", piece.index);
}

TEST(pieces_cover_a_range_once)
{
    for (size_t i = 0; i < LAM_COUNT(THREADS); i++) {
        lam_error err = {0};
        lam_threads_set(THREADS[i]);
        for (size_t count = 0; count <= 30; count++) {
            size_t marks[32] = {0};
            assert_ok(lam_pool_for(count, 7, mark_piece, marks, &err));
            for (size_t item = 0; item < LAM_COUNT(marks); item++)
                assert_int_equal(marks[item], item < count ? 1 + item / 7 : 0);
        }
        assert_fails(lam_pool_for(32, 1, mark_piece, (size_t[32]){0}, &err), "piece 12.");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(results_come_in_the_order_of_the_claims),
        cmocka_unit_test(a_failure_in_any_stage_comes_after_all_earlier_results),
        cmocka_unit_test(the_error_is_that_of_the_earliest_task),
        cmocka_unit_test(pieces_cover_a_range_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

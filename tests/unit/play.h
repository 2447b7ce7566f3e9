/* Builds an attempt by hand, in the runner's place, and has it judged. The unit claims SAM-5, and
 * its Control page is all zeros. What is built lives until play_tear_down(). */
#ifndef TESTS_PLAY_H
#define TESTS_PLAY_H

#include "judge/result.h"

enum {
    A,
    B,
};

void play_set_up(void);
void play_tear_down(void);

/* Besides the program's own, there are the rules my.shall, my.should, my.recalled,
 * my.shall-from-sam4 and my.binds-from-sam4. */
const struct catalogue *play_catalogue(void);
/* Starts an attempt at a scenario that has these steps. */
struct attempt *play_begin(const char *steps);
/* Gives the attempt to a result, and returns whether it leaves the verdict open. */
bool play_hand_over(struct result *result);

/* These only add to the trace. */
struct request *play_send(int nexus, struct command command);
struct request *play_send_function(int nexus, enum function function);
void play_event(struct request *request, enum event_kind kind);
/* The wait for it runs out, while the target answers pings. */
void play_abandon(struct request *request);
void play_answer(struct request *request, int code);
void play_attention(struct request *request, enum additional_sense code);
void play_read_back(const struct request *write, bool landed);

/* These also complete the next step. */
void play_step(const struct request *request);
/* A write that is parked, and proved to be in flight. */
struct request *play_hold(int nexus, const char *label);
struct request *play_tmf(int nexus, enum function function, enum response response);
struct request *play_tur(int nexus, int status);
/* Reports up to two unit attentions, and then GOOD. */
void play_drain(int nexus, enum additional_sense first, enum additional_sense second);

/* Has it that each stray answer so far has come in the same place in the attempts before. */
void play_recur(void);
/* Completes the steps that are left, which must be outcome steps. */
void play_finish(void);
/* Finishes, and asserts the verdict, and that just `rule` is broken, once. NULL means no rule. */
const struct ruling *play_expect(enum verdict verdict, const char *rule);

#endif

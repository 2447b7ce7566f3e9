#include "judge/monitors/tally.h"

#include "trace/describe.h"

#include <string.h>

static bool take_word(const char **text, const char *word)
{
    bool found = strncmp(*text, word, strlen(word)) == 0;

    *text += found ? strlen(word) : 0;
    return found;
}

static void add_remark(struct buffer *text, const char *remark, const struct request *other)
{
    while (*remark) {
        if (take_word(&remark, "{request}")) {
            buffer_printf(text, "%s's ", nexus_name(other->nexus));
            describe_request(text, other);
        } else if (take_word(&remark, "{answer}")) {
            describe_answer(text, other);
        } else {
            buffer_append(text, remark++, 1);
        }
    }
}

void tally_note(struct tallies *tallies, enum watch watch, bool kept, const struct request *request,
                const char *remark, const struct request *other)
{
    struct tally *tally = &tallies->of[watch];

    if (kept) {
        tally->kept++;
    } else if (tally->observation.outcome == OUTCOME_BROKEN) {
        return;
    } else if (request->index != SET_ASIDE && tallies->fates[request->index].breaks) {
        tally->observation.outcome = OUTCOME_REFERRED;
    } else {
        tally->observation = observation_about(OUTCOME_BROKEN, request);
        add_remark(&tally->observation.observed, remark, other);
    }
}

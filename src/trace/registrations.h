/* Who was registered, and whether there was a reservation, as far as a trace shows. The tester has
 * no key when a trace begins. Each question is about the whole life of a request: "surely" is at
 * all times and in every order that the trace allows, and "may" is at some time in some order. */
#ifndef TRACE_REGISTRATIONS_H
#define TRACE_REGISTRATIONS_H

#include "trace/trace.h"

#define ANY_KEY UINT64_MAX

/* Whether it is a PREEMPT or a PREEMPT AND ABORT that may have taken effect. */
bool registrations_preempts(const struct request *request, struct pr_out *fields);
/* Whether it may have changed a registration or a reservation. */
bool registrations_may_change(const struct request *request);

/* The nexuses that may have been given this key so far, or with 0 any key. A faulty unit may not
 * have removed it since. */
unsigned registrations_ever_had(const struct trace *trace, uint64_t key);

/* What `during` itself does is left out. */
bool registrations_surely_has(const struct request *during, int nexus, uint64_t key);
bool registrations_may_have(const struct request *during, int nexus, uint64_t key);
/* Whether a persistent reservation stood from when `first` was sent until `last` ended. */
bool registrations_surely_reserved(const struct request *first, const struct request *last);

/* Whether `preempt` ended GOOD, and named a key that the nexus surely had. */
bool registrations_surely_names(const struct request *preempt, int nexus);

/* Whether a third request may have changed a key while either of these lasted, or between them. */
bool registrations_disturbed(const struct request *first, const struct request *second);

/* Whether it is a PERSISTENT RESERVE IN with this service action, that got all of its data. */
bool registrations_reads(const struct request *read, enum pr_in_action action);
/* Whether it is a READ KEYS whose PRGENERATION is 0, or with `is_zero` false, is not. */
bool registrations_shows_generation(const struct request *read, bool is_zero);
/* Whether such a read of the keys, or of the reservation, has this key. */
bool registrations_shows_key(const struct request *read, uint64_t key);

#endif

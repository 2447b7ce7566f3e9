#include "format/html/rule.h"

#include "format/html/evidence.h"
#include "format/html/ladder.h"
#include "format/html/markup.h"
#include "format/html/unit.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_UNFOLDED = 3,
};

static size_t units_breaking(const struct overview_rule *rule)
{
    return rule->units[COMPLIANCE_FAIL] + rule->units[COMPLIANCE_WARN] +
           rule->units[COMPLIANCE_WAIVED];
}

static void add_compliance(struct buffer *page, enum compliance compliance)
{
    markup_badge(page, compliance_word(compliance), compliance_word(compliance));
}

void html_rule_index(struct buffer *page, const struct overview *overview)
{
    if (overview->broken_count < 2)
        return;
    markup(page, "<ol class='index'>\n");
    for (size_t i = 0; i < overview->broken_count; i++) {
        const struct overview_rule *rule = &overview->rules[i];

        markup(page, rule->decided ? "<li class='fail decides'>" : "<li>");
        add_compliance(page, rule->worst);
        markup(page, "<a href='#rule-%zu'><code>%s</code></a><span>%s", i + 1, rule->id,
               js_text(rule->about, "statement"));
        if (rule->decided)
            markup(page, " <b>Decides the outcome.</b>");
        if (overview->unit_count > 1) {
            markup(page, " <small>");
            markup_count(page, units_breaking(rule), "unit");
            markup(page, "</small>");
        }
        markup(page, "</span></li>\n");
    }
    markup(page, "</ol>\n");
}

static void add_unit_link(struct buffer *page, const struct overview_unit *unit)
{
    markup(page, "<a href='#unit-%zu'>Unit %zu</a>", unit->number, unit->number);
}

static void add_unit(struct buffer *page, const struct overview_unit *unit)
{
    markup(page, "<dt>Unit</dt><dd>");
    add_unit_link(page, unit);
    markup(page, ": ");
    html_unit_name(page, unit);
    markup(page, ", revision %s, %s%s</dd>\n", unit->view->device.revision, html_unit_mark(unit),
           unit->view->device.simulated ? " (simulated)" : "");
    markup_fact(page, "Caveat", unit->view->device.caveat);
}

static void add_command(struct buffer *page, const struct result_view *result)
{
    if (*result->reproduce)
        markup(page, "<pre>%s</pre>", result->reproduce);
}

static void add_finding(struct buffer *page, json_object *finding)
{
    if (!finding)
        return;
    markup(page, "<dt>Found by exploring</dt><dd><code>%s</code>, %d steps; ",
           js_text(finding, "file"), (int)js_number(finding, "steps"));
    markup(page, "seen again in %d of %d tries</dd>\n", (int)js_number(finding, "reproduced"),
           (int)js_number(finding, "tries"));
}

static void add_exhibit(struct buffer *page, const struct overview *overview,
                        const struct overview_rule *rule, const struct breach *breach)
{
    const struct result_view *result = &breach->result;
    struct count_view count = report_tries(result, breach->check.rule);

    markup(page, "<div class='exhibit %s'><div class='sides'><dl>\n",
           compliance_word(breach->compliance));
    if (overview->unit_count > 1)
        add_unit(page, breach->unit);
    /* Units that claim different standards have different sources for one rule. */
    if (strcmp(breach->check.source, js_text(rule->about, "source")) != 0)
        markup_fact(page, "Source", breach->check.source);
    markup_fact(page, "Expected", breach->check.expected);
    markup(page, "<dt>Observed</dt><dd class='observed'>%s</dd>\n", breach->check.observed);
    if (breach->compliance == COMPLIANCE_WAIVED)
        markup(page, "<dt>Waived</dt><dd>This %s is known and accepted: %s</dd>\n",
               breach->check.verdict == VERDICT_FAIL ? "failure" : "warning", breach->check.waived);
    markup(page, "<dt>Scenario</dt><dd>");
    markup_result(page, result);
    markup(page, "<br>%s</dd>\n", js_text(result->json, "title"));
    markup_fact(page, "Error in the same run", result->error);
    markup_fact(page, "Started", js_text(result->json, "started"));
    if (count.tries)
        markup(page, "<dt>Tries</dt><dd>It broke the rule in %zu of %zu.</dd>\n",
               (size_t)count.breaches, (size_t)count.tries);
    add_finding(page, js_get(result->json, "finding"));
    markup(page, "</dl>\n");
    html_ladder(page, breach);
    markup(page, "</div>\n");
    html_block_history(page, &breach->check);
    markup(page, "<div class='repeat'><b>To repeat</b>");
    add_command(page, result);
    markup(page, "</div>\n");
    html_evidence_scenario(page, result->json);
    html_trace(page, breach);
    markup(page, "</div>\n");
}

static void add_mention(struct buffer *page, const struct overview *overview,
                        const struct breach *breach)
{
    markup(page, "<li>");
    if (overview->unit_count > 1) {
        add_unit_link(page, breach->unit);
        markup(page, ", ");
    }
    markup_result(page, &breach->result);
    markup(page, ": %s", breach->check.observed);
    if (breach->compliance == COMPLIANCE_WAIVED)
        markup(page, " <i>(waived: %s)</i>", breach->check.waived);
    add_command(page, &breach->result);
    markup(page, "</li>\n");
}

/* On paper nothing unfolds, so the fold itself names the scenarios. */
static void add_scenarios(struct buffer *page, const struct overview_rule *rule)
{
    const char *previous = NULL;

    for (size_t i = 0; i < rule->breach_count; i++) {
        const char *id = rule->breaches[i].result.id;

        if (rule->breaches[i].is_exhibit || (previous && strcmp(id, previous) == 0))
            continue;
        markup(page, "%s%s", previous ? ", " : ": ", id);
        previous = id;
    }
}

static void add_breaches(struct buffer *page, const struct overview *overview,
                         const struct overview_rule *rule)
{
    size_t rest = rule->untold_count;

    for (size_t i = 0; i < rule->breach_count; i++) {
        if (rule->breaches[i].is_exhibit)
            add_exhibit(page, overview, rule, &rule->breaches[i]);
        else
            rest++;
    }
    if (!rest)
        return;
    markup(page, "<details class='more'%s><summary>Also broken in ",
           rest <= MOST_UNFOLDED ? " open" : "");
    markup_count(page, rest, "other result");
    if (rest > MOST_UNFOLDED && overview->unit_count == 1)
        add_scenarios(page, rule);
    markup(page, "</summary><ul>\n");
    for (size_t i = 0; i < rule->breach_count; i++)
        if (!rule->breaches[i].is_exhibit)
            add_mention(page, overview, &rule->breaches[i]);
    if (rule->untold_count)
        markup(page, "<li>The JSON report has the other %zu.</li>\n", rule->untold_count);
    markup(page, "</ul></details>\n");
}

static const char *explain_level(const struct overview_rule *rule)
{
    static const char *const meanings[LEVEL_COUNT] = {
        [LEVEL_SHALL] = ", a requirement",
        [LEVEL_SHOULD] = ", not a firm requirement",
        [LEVEL_RECALLED] = "; recalled or inferred, not read, so check it against the standard",
    };

    for (size_t i = 0; i < rule->breach_count; i++) {
        const struct breach *breach = &rule->breaches[i];

        if (breach->compliance == rule->worst && breach->check.level != LEVEL_COUNT)
            return meanings[breach->check.level];
    }
    return "";
}

static void add_reach(struct buffer *page, const struct overview *overview,
                      const struct overview_rule *rule)
{
    markup(page, " Broken by %zu of %zu units.", units_breaking(rule), overview->unit_count);
    if (rule->units[COMPLIANCE_WAIVED])
        markup(page, " Waived for %zu.", rule->units[COMPLIANCE_WAIVED]);
}

void html_rule_evidence(struct buffer *page, const struct overview *overview)
{
    for (size_t i = 0; i < overview->broken_count; i++) {
        const struct overview_rule *rule = &overview->rules[i];

        markup(page, "<section class='rule %s' id='rule-%zu'><header><h3>%zu. <code>%s</code> ",
               compliance_word(rule->worst), i + 1, i + 1, rule->id);
        add_compliance(page, rule->worst);
        markup(page, "</h3>\n");
        if (rule->decided)
            markup(page, "<p class='fail decides'>Decides the outcome</p>\n");
        markup(page, "<p class='statement'>%s</p>\n<p class='source'>Source: <b>%s</b>%s.",
               js_text(rule->about, "statement"), js_text(rule->about, "source"),
               explain_level(rule));
        if (overview->unit_count > 1)
            add_reach(page, overview, rule);
        for (size_t j = 0; j < js_count(rule->about, "source_titles"); j++)
            markup(page, "<br>%s", js_text_at(rule->about, "source_titles", j));
        markup(page, "</p></header>\n");
        add_breaches(page, overview, rule);
        markup(page, "</section>\n");
    }
}

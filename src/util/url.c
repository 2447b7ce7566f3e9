#include "util/url.h"

#include "util/buffer.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define DIGITS "0123456789"
#define NAME_CHARACTERS LETTERS DIGITS "._-"

enum {
    PORT_DIGITS = 5,
    /* How far a URL in text is followed, so that a long text takes no quadratic time. */
    REACH = 1024,
};

/* What libiscsi takes after the "?". It ignores all else. */
static const struct parameter {
    const char *name;
    bool needs_value; /* libiscsi crashes where it has none */
    bool is_secret;
} parameters[] = {
    {"header_digest", true, false}, {"data_digest", true, false},
    {"target_user", true, false},   {"target_password", true, true},
    {"auth", true, false},          {"iser", false, false},
    {"force_usn", false, false},    {"LIBISCSI_RDMA_ACK_TIMEOUT", false, false},
};

struct search {
    const char *text;
    enum url_setting setting;
    bool *hidden;
};

struct url {
    const char *start; /* after the scheme */
    const char *end;
    bool is_iscsi;
};

static bool is_one_of(char letter, const char *set)
{
    return letter && strchr(set, letter);
}

/* The first of `set`, or `end`. */
static const char *find(const char *next, const char *end, const char *set)
{
    while (next < end && !is_one_of(*next, set))
        next++;
    return next;
}

static const char *skip_back(const struct search *search, const char *next, const char *set)
{
    while (next > search->text && is_one_of(next[-1], set))
        next--;
    return next;
}

static void hide(const struct search *search, const char *from, const char *to)
{
    for (; from < to; from++)
        search->hidden[from - search->text] = true;
}

static const struct parameter *parameter_at(const char *name)
{
    size_t length = strspn(name, LETTERS DIGITS "_");

    for (size_t i = 0; i < COUNT_OF(parameters); i++)
        if (length == strlen(parameters[i].name) && strncmp(name, parameters[i].name, length) == 0)
            return &parameters[i];
    return NULL;
}

static bool is_public_parameter(const char *name)
{
    const struct parameter *known = parameter_at(name);

    return known && !known->is_secret;
}

static bool is_secret_parameter(const char *name)
{
    static const char *const endings[] = {"password", "passwd", "secret"};
    size_t length = strspn(name, NAME_CHARACTERS);

    for (size_t i = 0; name[length] == '=' && i < COUNT_OF(endings); i++)
        if (length >= strlen(endings[i]) &&
            strncasecmp(name + length - strlen(endings[i]), endings[i], strlen(endings[i])) == 0)
            return true;
    return false;
}

static bool starts_url(const char *text)
{
    return strncasecmp(text, "iscsi:/", strlen("iscsi:/")) == 0;
}

/* Where the word ends that holds `inside`. */
static const char *find_end(const struct search *search, const char *inside)
{
    const char *first = inside;
    const char *end = inside;

    while (first > search->text && inside - first < REACH && !is_one_of(first[-1], " \t\n\"'"))
        first--;

    const char *before = first > search->text ? first - 1 : "\n";
    bool is_whole = search->setting == URL_IN_ARGUMENT && *before == '\n';
    bool is_quoted = is_one_of(*before, "\"'");

    for (; *end && *end != '\n' && (is_whole || end - inside < REACH); end++)
        if (starts_url(end) || (!is_whole && !is_quoted && is_one_of(*end, " \t")) ||
            (is_quoted && *end == *before && (!end[1] || is_one_of(end[1], " \n;:,.?)'\""))))
            break;
    /* Punctuation belongs to the sentence, or to the list. */
    while ((starts_url(end) || (!is_whole && !is_quoted)) && end > inside &&
           is_one_of(end[-1], " :;,'\")"))
        end--;
    return end;
}

/* An "@" from there on is part of a value, and ends no user's secret. */
static const char *find_query(const struct url *url)
{
    const char *mark = find(url->start, url->end, "?");
    const char *sign = find(url->start, url->end, "?&");

    while (sign < url->end && !(sign >= mark && is_public_parameter(sign + 1)) &&
           !is_secret_parameter(sign + 1))
        sign = find(sign + 1, url->end, "?&");
    return sign;
}

/* The first "%" or ":", or `end`. Brackets hold an IPv6 address, or show the form of a URL. */
static const char *find_sign(const char *next, const char *end)
{
    while ((next = find(next, end, "%:[")) < end && *next == '[') {
        const char *close = find(next, end, "]");
        bool holds_user = find(next, close, "@") < close && strncmp(next, "[USER", 5) != 0;

        next = close == end || holds_user ? next + 1 : close;
    }
    return next;
}

static bool starts_host_and_path(const char *host)
{
    size_t length = strspn(host, NAME_CHARACTERS "[]:");

    return length && host[length] == '/';
}

static bool starts_port(const char *sign, const char *end)
{
    size_t digits = strspn(sign + 1, DIGITS);
    const char *after = sign + 1 + digits;
    const char *host = memrchr(sign, '@', (size_t)(end - sign));
    bool host_follows = host && starts_host_and_path(host + 1);

    return *sign == ':' && digits <= PORT_DIGITS &&
           (after >= end || (digits && (*after == '/' || (*after == '?' && !host_follows))));
}

/* In text, a secret with a space in it goes on beyond what looks like the end of its URL. */
static const char *find_host_beyond(const char *next)
{
    for (const char *start = next; *next && next - start < REACH; next++) {
        if (*next == '\n' || strncmp(next, ":/", 2) == 0)
            break;
        if (*next == '@' && starts_host_and_path(next + 1))
            return next;
    }
    return NULL;
}

/* USER%SECRET@ or USER:SECRET@. Returns where the search for parameters can start. */
static const char *hide_login(const struct search *search, const struct url *url)
{
    const char *end = find_query(url);
    const char *sign = find_sign(url->start, end);

    if (sign == end)
        return url->start;

    /* It may be the colon of a port, or in the target's name. */
    bool is_in_doubt = starts_port(sign, end) || find(url->start, sign, "/") < sign;
    const char *last = is_in_doubt ? find(url->start, end, " \t?") : end;
    const char *host = sign < last ? memrchr(sign, '@', (size_t)(last - sign)) : NULL;

    if (is_in_doubt && !(host && url->is_iscsi))
        return url->start;
    if (!is_in_doubt && url->is_iscsi && end == url->end && !(host && find(host, end, "/") < end)) {
        const char *later = find_host_beyond(end);

        host = later ? later : host;
    }
    /* With no host, it was cut short. A colon before a slash is rather a mistyped port. */
    if (!host && url->is_iscsi && find(url->start, sign, "@") == sign &&
        (*sign == '%' || find(sign, end, "/") == end))
        host = end;
    if (host)
        hide(search, sign, host);
    return host ? host : url->start;
}

/* What libiscsi would ignore is a secret under a mistaken name, or the rest of one with an "&". */
static void hide_parameters(const struct search *search, const char *sign, const char *end)
{
    for (const char *next; sign + 1 < end; sign = next) {
        next = find(sign + 1, end, "&");
        if (!is_public_parameter(sign + 1))
            hide(search, sign, next);
    }
    if (sign < end && search->hidden[sign - 1 - search->text])
        hide(search, sign, end);
}

/* A mistyped scheme must not leak the secret into the message about it. */
static bool is_like_iscsi(const char *scheme, const char *end)
{
    for (; scheme < end; scheme++)
        if (strncasecmp(scheme, "isc", 3) == 0 || strncasecmp(scheme, "csi", 3) == 0 ||
            strncasecmp(scheme, "iser", 4) == 0)
            return true;
    return false;
}

static void search_url(const struct search *search, const char *colon)
{
    struct url url = {.start = colon + 1 + strspn(colon + 1, "/"),
                      .is_iscsi = is_like_iscsi(skip_back(search, colon, LETTERS), colon)};

    url.end = find_end(search, url.start);

    const char *rest = hide_login(search, &url);
    if (rest > url.end)
        url.end = find_end(search, rest);
    if (url.is_iscsi)
        hide_parameters(search, find(rest, url.end, "?&"), url.end);
}

/* With no scheme, only an argument of its own, or a slash after the host, tells a URL from a time
 * of day or a mail address. */
static void search_bare_login(const struct search *search, const char *sign)
{
    const char *user = skip_back(search, sign, NAME_CHARACTERS);
    bool is_first = user == search->text;
    bool follows_slashes = user - search->text >= 2 && strncmp(user - 2, "//", 2) == 0;

    if (user == sign || !(is_first || follows_slashes || is_one_of(user[-1], " \t\n\"'=,")) ||
        (follows_slashes && user - search->text > 2 && user[-3] == ':'))
        return;

    struct url url = {user, find_end(search, user), false};
    const char *end = find_query(&url);
    const char *host = sign < end ? memrchr(sign, '@', (size_t)(end - sign)) : NULL;

    /* As in sim:defect=URL, where the URL has its own turn. */
    if (host && *sign == ':' && memmem(sign, (size_t)(host - sign), ":/", 2))
        return;
    if (host && (starts_host_and_path(host + 1) ||
                 (search->setting == URL_IN_ARGUMENT && (is_first || follows_slashes))))
        hide(search, sign, host);
}

/* Such a name gives a secret away in a URL of any kind, and in a piece of one. */
static void search_named(const struct search *search, const char *equals)
{
    const char *name = skip_back(search, equals, NAME_CHARACTERS);
    bool has_sign = name > search->text && is_one_of(name[-1], "?&");
    size_t length = strlen("target_password");

    if (!is_secret_parameter(name) ||
        !(has_sign || ((size_t)(equals - name) >= length &&
                       strncasecmp(equals - length, "target_password", length) == 0)))
        return;

    const char *end = find_end(search, equals);
    const char *next = find(equals, end, "&");

    while (next < end && next[1 + strspn(next + 1, NAME_CHARACTERS)] != '=')
        next = find(next + 1, end, "&");
    hide(search, name - has_sign, next);
}

bool url_may_have_secret(const char *text)
{
    return strchr(text, '@') || strstr(text, ":/") ||
           (strchr(text, '=') && (strcasestr(text, "passw") || strcasestr(text, "secret")));
}

bool *url_find_secrets(const char *text, enum url_setting setting)
{
    struct search search = {text, setting, xcalloc(strlen(text) + 1, sizeof(bool))};

    for (const char *next = text; (next = strpbrk(next, ":%=")); next++) {
        if (search.hidden[next - text])
            continue;
        if (*next == '=')
            search_named(&search, next);
        else if (strncmp(next, ":/", 2) == 0)
            search_url(&search, next);
        else
            search_bare_login(&search, next);
    }
    return search.hidden;
}

char *url_cut(const char *text, const bool *hidden)
{
    struct buffer kept = {0};

    for (size_t at = 0; text[at];) {
        size_t from = at;

        while (text[at] && hidden[at])
            at++;
        if (at == from) {
            buffer_append(&kept, &text[at++], 1);
        } else if (text[from] == '?' && text[at] == '&') {
            /* The next parameter is now the first. */
            buffer_append(&kept, "?", 1);
            at++;
        } else if (from && text[from - 1] == '"' && text[at] == '"') {
            buffer_printf(&kept, "...");
        }
    }
    return buffer_take(&kept);
}

char *url_without_secrets(const char *argument)
{
    bool *hidden = url_find_secrets(argument, URL_IN_ARGUMENT);
    char *name = url_cut(argument, hidden);

    free(hidden);
    return name;
}

char *url_check_arguments(const char *url)
{
    for (const char *sign = strchr(url, '?'); sign; sign = strchr(sign + 1, '&')) {
        const struct parameter *known = parameter_at(sign + 1);

        if (known && known->needs_value && strcspn(sign + 1, "&") == strlen(known->name))
            return xasprintf("the URL's %s needs \"=\" and a value", known->name);
    }
    return NULL;
}

# shellcheck shell=bash
# Bash completion for tmfcheck. Subcommands, options and ids come from the program's own --help and
# list, so they need not be kept up to date here.
#
# The helpers read the locals of _tmfcheck: $program, $words, $word and $help.

# Offers the words on standard input. Those of the program are data, so compgen -W is not for them.
_tmfcheck_offer() {
    local choice
    while read -r choice _; do
        [[ $choice && $1$choice == "$word"* ]] && COMPREPLY+=("$1$choice")
    done
}

# _tmfcheck_paths PREFIX -f|-d
_tmfcheck_paths() {
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen -P "$1" "$2" -- "${word#"$1"}")
}

_tmfcheck_ids() {
    local i suites=()
    for ((i = 2; i < ${#words[@]}; i++)); do
        case ${words[i]} in
        --suites | --add-suites) suites+=("${words[i]}" "${words[i + 1]-}") ;;
        --suites=* | --add-suites=*) suites+=("${words[i]}") ;;
        esac
    done
    "$program" list "$@" "${suites[@]}" 2>/dev/null
}

# _tmfcheck_value OPTION PREFIX: fails if the option takes no value.
_tmfcheck_value() {
    local line="  (-., )?(--[a-z-]+) ([A-Z][^ ]*) +([^"$'\n'"]*)" text option='' kind about
    local series='([a-z-]+, )+[a-z-]+ or [a-z-]+'
    while IFS= read -r text; do
        [[ $text =~ ^$line && ($1 == "${BASH_REMATCH[2]}" || "$1, " == "${BASH_REMATCH[1]}") ]] &&
            option=${BASH_REMATCH[2]} kind=${BASH_REMATCH[3]} about=${BASH_REMATCH[4]}
    done <<<"$help"
    [[ $option ]] || return
    case $option:$kind in
    *:FILE) _tmfcheck_paths "$2" -f ;;
    *:DIR) _tmfcheck_paths "$2" -d ;;
    --defect:*) _tmfcheck_offer "$2" < <("$program" list --defects) ;;
    --traces:*) _tmfcheck_offer "$2" <<<$'all\nfindings' ;;
    --login:*)
        _tmfcheck_offer "$2" < <(printf '%s=\n' iSCSIProtocolLevel HeaderDigest ImmediateData \
            InitialR2T {Max,First}BurstLength MaxRecvDataSegmentLength TaskReporting InitiatorAlias)
        ;;
    --personality:*) _tmfcheck_offer "$2" < <("$program" list --personalities) ;;
    --test:* | --exclude:* | --rule:* | --require:*)
        [[ $word == *,* ]] && set -- "$1" "${word%,*},"
        case $option in
        --test | --exclude) _tmfcheck_offer "$2" < <(_tmfcheck_ids) ;;
        --rule) _tmfcheck_offer "$2" < <(_tmfcheck_ids --rules) ;;
        *) _tmfcheck_offer "$2" < <(_tmfcheck_ids --profiles) ;;
        esac
        ;;
    *)
        [[ $about =~ $series ]] || return 0
        text=${BASH_REMATCH[0]/ or /, }
        [[ $kind == *=* ]] && text=${text//,/=,}=
        _tmfcheck_offer "$2" <<<"${text//, /$'\n'}"
        ;;
    esac
    return 0
}

_tmfcheck_device() {
    local before=sim:
    [[ $word == sim:*,* ]] && before=${word%,*},
    case $word in
    "$before"defect=*) _tmfcheck_offer "${before}defect=" < <("$program" list --defects) ;;
    "$before"personality=*)
        _tmfcheck_offer "${before}personality=" < <("$program" list --personalities)
        ;;
    sim:*) _tmfcheck_offer "$before" <<<$'defect=\npersonality=' ;;
    /* | .*) _tmfcheck_paths '' -f ;;
    *) _tmfcheck_offer '' <<<$'/dev/\niscsi://\nsim:' ;;
    esac
}

_tmfcheck_operand() {
    local name functions=()
    if [[ $help == *'FUNCTION is one of'* ]]; then
        name=${help#*FUNCTION is one of}
        IFS=$', \n' read -rd '' -a functions <<<"${name%%.*}"
        for name in "${functions[@]}"; do
            [[ " ${words[*]} " == *" $name "* ]] && functions=()
        done
    fi
    if ((${#functions[@]})); then
        _tmfcheck_offer '' < <(printf '%s\n' "${functions[@]}")
        return
    fi
    case ${help%%$'\n'*} in
    *DEVICE*) _tmfcheck_device ;;
    *URL*) _tmfcheck_offer '' <<<iscsi:// ;;
    *FILE* | *.json*) _tmfcheck_paths '' -f ;;
    esac
}

_tmfcheck_argument() {
    local help
    help=$("$program" "${words[1]}" --help 2>/dev/null) || return
    if [[ $word == --*=* ]]; then
        _tmfcheck_value "${word%%=*}" "${word%%=*}="
    elif _tmfcheck_value "${words[-1]}" ''; then
        return
    elif [[ $word == -* ]]; then
        _tmfcheck_offer '' < <(sed -nE 's/^  (-., )?(--[a-z0-9-]+).*/\2/p' <<<"$help")
    else
        _tmfcheck_operand
    fi
}

_tmfcheck() {
    local program=${1/#\~\//$HOME/} line=${COMP_LINE:0:COMP_POINT} words word
    # COMP_WORDS is split at each colon and equals sign too, and devices have both.
    word=${line##*[[:space:]]}
    IFS=$' \t' read -ra words <<<"${line%"$word"}"
    COMPREPLY=()
    if ((${#words[@]} > 1)); then
        _tmfcheck_argument
    elif [[ $word == -* ]]; then
        _tmfcheck_offer '' <<<$'--help\n--version'
    else
        _tmfcheck_offer '' < <("$program" --help 2>/dev/null | grep -E '^  [a-z-]+  ')
    fi
    [[ ${#COMPREPLY[@]} == 1 && ${COMPREPLY[0]} == *[:=/] ]] && compopt -o nospace 2>/dev/null
    # Readline replaces only $2, its own idea of the word.
    COMPREPLY=("${COMPREPLY[@]#"${word%"$2"}"}")
}

complete -F _tmfcheck tmfcheck

# Completion for fdc. Commands, flags and formats come from its own help.

_fdc_formats() {
    "$1" --help 2>/dev/null | sed -n '/^Formats/,/^An image/s/^  //p'
}

# Adds the lines of its input that start like the word. They are never expanded, as a name on a
# disk can be anything.
_fdc_offer() {
    local line
    while IFS= read -r line; do
        [[ $line == "$1"* ]] && COMPREPLY+=("$line")
    done
}

_fdc() {
    local word=$2 before=$3 command=${COMP_WORDS[1]} image=${COMP_WORDS[2]-} choices
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        choices=$("$1" --help | sed -n 's/^  \([a-z]*\)  *[A-Z][A-Z].*/\1/p')
    elif [[ $word == -* ]]; then
        choices=$("$1" "$command" --help 2>/dev/null | sed -n 's/^  \(--[a-z-]*\).*/\1/p')
    else
        case $before in
        --format | --from) choices=$(_fdc_formats "$1") ;;
        --filesystem) choices="trdos plus3dos amsdos amsdos_system" ;;
        --as) choices="content raw sectors hobeta text" ;;
        --mode) choices="paced timed" ;;
        --board) choices="beta128 plus3 upd765" ;;
        esac
    fi
    if [[ ${choices-} ]]; then
        _fdc_offer "$word" < <(tr -s ' ' '\n' <<<"$choices")
    elif [[ -f $image && ($command == rm && $COMP_CWORD -ge 3 ||
        $command == get && $COMP_CWORD == 3) ]]; then
        compopt -o filenames 2>/dev/null
        _fdc_offer "$word" < <("$1" ls "$image" 2>/dev/null |
            sed -nE 's/^ *[0-9]+  (.*[^ ]) +[0-9]+ +[0-9]+(  [a-z].*)?$/\1/p')
    fi
}

complete -o default -F _fdc fdc

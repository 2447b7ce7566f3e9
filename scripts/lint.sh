# shellcheck shell=bash
# Part of ./dev: the linters. They run at the top of the source tree, with build/check configured.

# project_files [TEST...]: the files that pass find's TESTs, less what autotools generates.
project_files() {
    find . \( -name .git -o -path ./build -o -path ./build-aux -o -path ./autom4te.cache \
        -o -path './config.*' -o -path ./configure -o -path './tmfcheck-*' -o -name '*~' \) -prune \
        -o -type f "$@" -printf '%P\n' | sort
}

shell_scripts() {
    local file
    project_files | while read -r file; do
        if [[ $file == *.sh || $file == *.bash ]] || head -c 80 "$file" | grep -qaE '^#!.*[/ ](ba|da)?sh\b'; then
            echo "$file"
        fi
    done
}

# each [XARGS-OPTION...] COMMAND...: runs COMMAND on the files that standard input lists.
each() {
    xargs --delimiter '\n' --no-run-if-empty "$@"
}

# Has make write its preprocessor flags, one a line, and the sources that it generates.
write_tidy_flags() {
    make -C build/check --silent -f Makefile -f - tidy-flags <<'END'
.PHONY: tidy-flags
tidy-flags: config.h $(BUILT_SOURCES)
	printf '%s\n' -std=c11 $(DEFS) $(DEFAULT_INCLUDES) $(CHECK_CFLAGS) \
		$(foreach name,$(filter %CPPFLAGS,$(.VARIABLES)),$($(name))) >compile_flags.txt
END
}

lint_format() {
    project_files -name '*.[ch]' | each clang-format --dry-run -Werror
}

lint_tidy() {
    write_tidy_flags || return
    # Huge pages save the analyzer a tenth of its time.
    project_files -name '*.c' | GLIBC_TUNABLES=glibc.malloc.hugetlb=1 \
        each -n 1 -P "$(nproc)" clang-tidy --quiet -p build/check 2>&1 |
        sed -E '/^[0-9]+ warnings? generated\.$/d'
}

lint_shell() {
    shell_scripts | each -n 8 -P "$(nproc)" shellcheck -x
}

lint_manuals() {
    project_files -path './man/*' ! -name '*.mk' | each mandoc -Tlint -W warning
}

# run_linters COUNT: calls "COUNT NAME COMMAND..." for each linter.
run_linters() {
    "$1" clang-format lint_format
    "$1" include-circles scripts/include-circles src
    "$1" shellcheck lint_shell
    "$1" clang-tidy lint_tidy
    "$1" mandoc lint_manuals
}

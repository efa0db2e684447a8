#include <stdio.h>
#include <string.h>

enum { KUBUN_DIFFERS = 1, KUBUN_BAD_INPUT = 2 };

static unsigned long kubun_line = 1;

static int kubun_refuse(const char *cause)
{
    fprintf(stderr, "line %lu: %s\n", kubun_line, cause);
    return KUBUN_BAD_INPUT;
}

/* The next byte, with CR LF as LF. */
static int kubun_getchar(void)
{
    int next, c = getchar();
    if (c != '\r')
        return c;
    next = getchar();
    if (next == '\n' || next == EOF)
        return '\n';
    ungetc(next, stdin);
    return c;
}

/* Reads up to the separator or the end of the line, and returns which it was. What does not fit is dropped. */
static int kubun_read_field(char *field, size_t size, int separator)
{
    size_t length = 0;
    int c;
    while ((c = kubun_getchar()) != EOF && c != '\n' && c != separator)
        if (length + 1 < size)
            field[length++] = (char)(c < ' ' ? '\177' : c); /* No input has either, and a NUL would hide the rest. */
    field[length] = '\0';
    return c;
}

static bool kubun_put_up(const char *name)
{
    unsigned long low = 0, high = KUBUN_INPUTS;
    while (low < high) {
        const unsigned long middle = low + (high - low) / 2;
        const int order = strcmp(name, kubun_names[kubun_sorted[middle]]);
        if (order == 0) {
            kubun.up[kubun_sorted[middle]] = true;
            return true;
        }
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return false;
}

static void kubun_print_relays(void)
{
    const char *separator = "";
    for (unsigned long place = KUBUN_INPUTS; place < KUBUN_INPUTS + KUBUN_RELAYS; place++)
        if (kubun.up[place]) {
            fputs(separator, stdout);
            fputs(kubun_names[place], stdout);
            separator = "\t";
        }
    putchar('\n');
}

static int kubun_work_lines(void)
{
    /* Longer than any input, so that a name that was cut short matches none. */
    static char name[KUBUN_LONGEST_INPUT + 64];
    for (int c; (c = getchar()) != EOF; kubun_line++) {
        ungetc(c, stdin);
        for (unsigned long place = 0; place < KUBUN_INPUTS; place++)
            kubun.up[place] = false;
        do {
            c = kubun_read_field(name, sizeof name, '\t');
            /* Some editors begin a file with a byte order mark. */
            const char *unmarked = kubun_line == 1 && !strncmp(name, "\357\273\277", 3) ? name + 3 : name;
            if (*unmarked && !kubun_put_up(name) && !kubun_put_up(unmarked)) {
                fprintf(stderr, "line %lu: unknown input '%s'. Give inputs from `kubun logic STATION --json`, "
                                "separated by tabs.\n", kubun_line, name);
                return KUBUN_BAD_INPUT;
            }
        } while (c == '\t');
        kubun_cycle();
        kubun_print_relays();
        /* Whoever drives this program may wait for each answer. */
        if (fflush(stdout))
            return kubun_refuse("the answer cannot be written.");
    }
    return ferror(stdin) ? kubun_refuse("the input cannot be read.") : 0;
}

static bool kubun_read_bits(bool *bits, unsigned long count, int end)
{
    while (count--) {
        const int c = kubun_getchar();
        if (c != '0' && c != '1')
            return false;
        *bits++ = c == '1';
    }
    return kubun_getchar() == end;
}

/* The rest of a line `run COUNT INPUTS RELAYS`. */
static int kubun_check_run(unsigned long *cycles)
{
    static bool expected[KUBUN_INPUTS + KUBUN_RELAYS];
    unsigned long count = 0;
    int c;
    while ((c = getchar()) >= '0' && c <= '9' && count < 100000000UL)
        count = 10 * count + (unsigned long)(c - '0');
    if (c != ' ' || !count || !kubun_read_bits(kubun.up, KUBUN_INPUTS, ' ')
        || !kubun_read_bits(expected + KUBUN_INPUTS, KUBUN_RELAYS, '\n'))
        return kubun_refuse("this run is damaged. Export the vectors again.");
    while (count--) {
        kubun_cycle();
        ++*cycles;
        for (unsigned long place = KUBUN_INPUTS; place < KUBUN_INPUTS + KUBUN_RELAYS; place++)
            if (kubun.up[place] != expected[place]) {
                printf("line %lu, cycle %lu: %s should be %s\n", kubun_line, *cycles, kubun_names[place],
                       expected[place] ? "up" : "down");
                return KUBUN_DIFFERS;
            }
    }
    return 0;
}

static bool kubun_is_heading(const char *word)
{
    static const char *const words[] = {"station", "cycle_ms", "seed", "input", "relay"};
    for (size_t index = 0; index < sizeof words / sizeof *words; index++)
        if (!strcmp(word, words[index]))
            return true;
    return false;
}

static int kubun_check_vectors(void)
{
    char field[80];
    unsigned long cycles = 0;
    int failure = 0;
    bool is_of_this_logic = false;
    kubun_read_field(field, sizeof field, '\n');
    if (strcmp(field, "kubun-vectors 1"))
        return kubun_refuse("these are not vectors of format 1. Write them with `kubun export STATION --vectors`.");
    while (!failure) {
        kubun_line++;
        const int c = kubun_read_field(field, sizeof field, ' ');
        if (!strcmp(field, "end") && c == ' ' && is_of_this_logic) {
            char worked[32];
            sprintf(worked, "%lu", cycles);
            kubun_read_field(field, sizeof field, '\n');
            if (!cycles || strcmp(field, worked))
                return kubun_refuse("some runs are missing or repeated. Export the vectors again.");
            printf("%lu cycles agree\n", cycles);
            break;
        } else if (c == EOF) {
            failure = kubun_refuse("the vectors are cut short. Export them again.");
        } else if (!strcmp(field, "run") && is_of_this_logic) {
            failure = kubun_check_run(&cycles);
        } else if (!strcmp(field, "logic") && c == ' ') {
            kubun_read_field(field, sizeof field, '\n');
            is_of_this_logic = !strcmp(field, KUBUN_LOGIC_HASH);
            if (!is_of_this_logic)
                failure = kubun_refuse("these vectors are of other logic. Export both from the same files.");
        } else if (c == ' ' && kubun_is_heading(field)) {
            kubun_read_field(field, sizeof field, '\n');
        } else {
            failure = kubun_refuse("this line is damaged, or out of place. Export the vectors again.");
        }
    }
    return failure;
}

int main(int argc, char **argv)
{
    kubun_reset();
    if (argc < 2)
        return kubun_work_lines();
    if (argc == 2 && !strcmp(argv[1], "--vectors"))
        return kubun_check_vectors();
    fprintf(stderr, "usage: %s [--vectors] < FILE\n", argv[0]);
    return KUBUN_BAD_INPUT;
}

/* Compass search, as a program that speaks the line protocol: cc -O2 -o compass compass.c */

#include <stdio.h>
#include <stdlib.h>

static FILE *in, *out;
static int n;

static double read_number(void) {
    double number;
    if (fscanf(in, "%lf", &number) != 1) exit(1); /* the study has ended */
    return number;
}

/* A line of a word and n numbers. */
static double *read_vector(void) {
    double *vector = malloc(n * sizeof *vector);
    if (!vector || fscanf(in, "%*s") == EOF) exit(1);
    for (int i = 0; i < n; i++) vector[i] = read_number();
    return vector;
}

static void write_vector(const char *word, const double *x) {
    fputs(word, out);
    for (int i = 0; i < n; i++) fprintf(out, " %.17g", x[i]); /* 17 digits lose nothing */
    fputc('\n', out);
    fflush(out);
}

static double fun(const double *x) {
    write_vector("eval", x);
    return read_number();
}

static void search(double *x, const double *lower, const double *upper, double step) {
    double f = fun(x);
    while (step > 1e-12) { /* the run is ended at the target or when the budget is spent */
        double before = f;
        for (int i = 0; i < n; i++) {
            double start = x[i], value;
            for (int sign = 1; sign >= -1; sign -= 2) {
                x[i] = start + sign * step;
                if (lower[i] <= x[i] && x[i] <= upper[i] && (value = fun(x)) < f) {
                    f = value;
                    break;
                }
                x[i] = start;
            }
        }
        if (!(f < before)) step /= 2;
    }
}

int main(int argc, char **argv) {
    const char *from = getenv("SSDFO_IN"), *to = getenv("SSDFO_OUT");
    if (!from || !to || !(in = fopen(from, "r")) || !(out = fopen(to, "w"))) {
        fputs("Name this program as a command in a config of ssdfo-bench.\n", stderr);
        return 2;
    }
    fputs("ready bounds\n", out);
    fflush(out);

    if (fscanf(in, "start %d %*d %*d", &n) != 1) return 1; /* it needs no budget and no seed */
    double *x = read_vector();
    double *lower = read_vector();
    double *upper = read_vector();
    if (fscanf(in, " options %*[^\n]") == EOF) return 1;

    search(x, lower, upper, argc > 1 ? atof(argv[1]) : 1.0);
    write_vector("answer", x);
    return 0;
}

/* The paper's route for the two systems without agents, in C99 with no library but libm.
 *
 *     cc -O2 -o prony prony.c -lm
 *     lapspec grade --flat --models discrete,continuous -- ./prony
 */
#include <complex.h>
#include <math.h>
#include <stdio.h>

#define MOST 64 /* nodes */

/* Gauss-Jordan elimination with complete pivoting on the n-by-n Hankel matrix of m, until no
 * entry is above `noise`. Returns the rank. If that is n, then a solves H a = -(m[n], m[n+1], ...).
 */
static int eliminate(const double *m, int n, double noise, double *a)
{
    double H[MOST][MOST + 1];
    int column[MOST], rank; /* the pivot's column in each row, or -1 */

    for (int i = 0; i < n; i++) {
        column[i] = -1;
        for (int j = 0; j <= n; j++)
            H[i][j] = m[i + j];
    }
    for (rank = 0; rank < n; rank++) {
        int p = 0, q = 0;
        double largest = noise;
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                if (column[i] < 0 && fabs(H[i][j]) > largest)
                    largest = fabs(H[i][j]), p = i, q = j;
        if (largest == noise)
            return rank;
        column[p] = q;
        for (int i = 0; i < n; i++) {
            double factor = H[i][q] / H[p][q];
            if (i == p)
                continue;
            for (int j = 0; j <= n; j++)
                H[i][j] = j == q ? 0 : H[i][j] - factor * H[p][j];
        }
    }
    for (int i = 0; i < n; i++)
        a[column[i]] = -H[i][n] / H[i][column[i]];
    return n;
}

/* The roots of z^r + a[r-1] z^(r-1) + ... + a[0], by the Durand-Kerner iteration. */
static void roots(const double *a, int r, double complex *z)
{
    for (int i = 0; i < r; i++)
        z[i] = cpow(0.4 + 0.9 * I, i + 1);
    for (int sweep = 0; sweep < 500; sweep++)
        for (int i = 0; i < r; i++) {
            double complex value = 1, others = 1;
            for (int k = r - 1; k >= 0; k--) {
                value = value * z[i] + a[k];
                others *= k == i ? 1 : z[i] - z[k];
            }
            if (others != 0)
                z[i] -= value / others;
        }
}

int main(void)
{
    char id[13];
    int continuous, nodes, d, count;
    double tau, step, m[2 * MOST], a[MOST];
    double complex z[MOST];

    while (scanf("%12s %d %lf %lf %d %d", id, &continuous, &tau, &step, &nodes, &d) == 6) {
        double largest = 0;
        if (d > 0 || nodes > MOST || scanf("%d", &count) != 1 || count != 2 * nodes) {
            fprintf(stderr, "this candidate takes no agents and at most %d nodes\n", MOST);
            return 1;
        }
        for (int k = 0; k < count; k++) {
            if (scanf("%lf", &m[k]) != 1)
                return 1;
            largest = fmax(largest, fabs(m[k]));
        }
        int r = eliminate(m, nodes, 3e-12 * largest, a);
        if (eliminate(m, r, 0, a) < r)
            r = 0; /* possible only beyond precision */
        roots(a, r, z);
        printf("%s %d", id, r);
        for (int i = 0; i < r; i++) {
            double complex x = continuous ? -clog(z[i]) / tau : step ? (1 - z[i]) / step : z[i];
            printf(" %.17g %.17g", creal(x), cimag(x));
        }
        printf("\n");
        fflush(stdout);
    }
    return 0;
}

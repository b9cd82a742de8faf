/* Evaluates STUB.nl with the AMPL solver library.
   Reads x, y and a direction from standard input, and prints one vector to a line. */
#include "asl_pfgh.h"

static real *zeros(int count) { return calloc(count + 1, sizeof(real)); }

static real *given(int count) {
    real *values = zeros(count);
    for (int i = 0; i < count; i++)
        if (fscanf(stdin, "%lf", values + i) != 1) exit(2);
    return values;
}

static void show(const char *name, int count, real *values, int stride) {
    printf("%s", name);
    for (int i = 0; i < count; i++) printf(" %.17g", values ? values[i * stride] : 0.0);
    printf("\n");
}

int main(int argc, char **argv) {
    ASL *asl = ASL_alloc(ASL_read_pfgh);
    FILE *file = jac0dim(argv[1], strlen(argv[1]));
    want_xpi0 = 3;
    pfgh_read(file, ASL_findgroups);
    int n = n_var, m = n_con;
    real *x = given(n), *y = given(m), *direction = given(n), one = 1;
    real *gradient = zeros(n), *c = zeros(m), *jacobian = zeros(nzc), *jty = zeros(n), *product = zeros(n);

    real f = objval(0, x, NULL);
    objgrd(0, x, gradient, NULL);
    if (m) {
        conval(x, c, NULL);
        jacval(x, jacobian, NULL);
    }
    for (int i = 0; i < m; i++)
        for (cgrad *entry = Cgrad[i]; entry; entry = entry->next) jty[entry->varno] += y[i] * jacobian[entry->goff];
    hvinit(-1, &one, m ? y : NULL);
    hvcomp(product, direction, -1, &one, m ? y : NULL);

    show("f", 1, &f, 1);
    show("gradient", n, gradient, 1);
    show("c", m, c, 1);
    show("jty", n, jty, 1);
    show("product", n, product, 1);
    show("x0", n, X0, 1);
    show("lower", n, LUv, 2);
    show("upper", n, LUv + 1, 2);
    show("duals", m, pi0, 1);
    show("constraint_lower", m, LUrhs, 2);
    show("constraint_upper", m, LUrhs + 1, 2);
    return 0;
}

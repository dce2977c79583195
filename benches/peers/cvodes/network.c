/* The gradient of a mass-action network's loss by CVODES' adjoint, with every derivative written by hand.
 * All memory is made once, and the checkpoints are so far apart that no step is taken twice. */

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cvodes/cvodes.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#define MOST_STEPS 20000
#define CHECK(call) do { int flag = (call); if (flag < 0) return flag; } while (0)

/* As `Reaction` in src/bin/gradients/network.rs. */
typedef struct { int32_t from[2], to[2], order, lit; } Reaction;

typedef struct {
    int species, count, sparse, controls_quadrature, backward;
    const Reaction *reactions;
    const double *rates;
    /* For the Jacobian and its transpose: the pattern, and the slot of each reaction's eight entries. */
    sunindextype *starts[2], *rows[2], (*slots[2])[8];
    SUNContext context;
    void *memory;
    N_Vector x, adjoint, gradient;
} Network;

static double light(double t) { return 1.0 + 0.5 * sin(t); }

static double constant(const Network *net, int j, double lit) {
    return net->reactions[j].lit ? net->rates[j] * lit : net->rates[j];
}

/* How much the adjoint gains from a unit of the reaction. */
static double affinity(const Reaction *r, const double *adjoint) {
    double first = adjoint[r->to[0]] - adjoint[r->from[0]];
    return r->order == 1 ? first : first + adjoint[r->to[1]] - adjoint[r->from[1]];
}

static int rhs(double t, N_Vector state, N_Vector result, void *data) {
    const Network *net = data;
    double *x = NV_DATA_S(state), *out = NV_DATA_S(result), lit = light(t);
    memset(out, 0, net->species * sizeof *out);
    for (int j = 0; j < net->count; j++) {
        const Reaction *r = &net->reactions[j];
        double flow = constant(net, j, lit) * x[r->from[0]];
        if (r->order == 2) {
            flow *= x[r->from[1]];
            out[r->from[1]] -= flow;
            out[r->to[1]] += flow;
        }
        out[r->from[0]] -= flow;
        out[r->to[0]] += flow;
    }
    return 0;
}

static int adjoint_rhs(double t, N_Vector state, N_Vector adjoint, N_Vector result, void *data) {
    const Network *net = data;
    double *x = NV_DATA_S(state), *out = NV_DATA_S(result), lit = light(t);
    memset(out, 0, net->species * sizeof *out);
    for (int j = 0; j < net->count; j++) {
        const Reaction *r = &net->reactions[j];
        double gain = constant(net, j, lit) * affinity(r, NV_DATA_S(adjoint));
        if (r->order == 2) {
            out[r->from[1]] -= gain * x[r->from[0]];
            gain *= x[r->from[1]];
        }
        out[r->from[0]] -= gain;
    }
    return 0;
}

/* By the logarithms of the rates, so that one absolute tolerance suits them all. */
static int gradient_rhs(double t, N_Vector state, N_Vector adjoint, N_Vector result, void *data) {
    const Network *net = data;
    double *x = NV_DATA_S(state), *out = NV_DATA_S(result), lit = light(t);
    for (int j = 0; j < net->count; j++) {
        const Reaction *r = &net->reactions[j];
        double flow = constant(net, j, lit) * x[r->from[0]] * (r->order == 2 ? x[r->from[1]] : 1.0);
        out[j] = -flow * affinity(r, NV_DATA_S(adjoint));
    }
    return 0;
}

/* J, or with `transposed` the negative of its transpose. */
static int fill(const Network *net, int transposed, double t, const double *x, SUNMatrix matrix) {
    double *values = net->sparse ? SM_DATA_S(matrix) : SM_DATA_D(matrix), lit = light(t);
    if (net->sparse) {
        sunindextype *starts = net->starts[transposed];
        memcpy(SM_INDEXPTRS_S(matrix), starts, (net->species + 1) * sizeof *starts);
        memcpy(SM_INDEXVALS_S(matrix), net->rows[transposed], starts[net->species] * sizeof *starts);
    }
    for (int j = 0; j < net->count; j++) {
        const Reaction *r = &net->reactions[j];
        for (int by = 0; by < r->order; by++) {
            double slope = constant(net, j, lit) * (r->order == 2 ? x[r->from[1 - by]] : 1.0);
            const sunindextype *slots = &net->slots[transposed][j][4 * by];
            for (int k = 0; k < r->order; k++) {
                values[slots[2 * k]] -= transposed ? -slope : slope;
                values[slots[2 * k + 1]] += transposed ? -slope : slope;
            }
        }
    }
    return 0;
}

static int jacobian(double t, N_Vector x, N_Vector f, SUNMatrix out, void *net, N_Vector a, N_Vector b,
                    N_Vector c) {
    return fill(net, 0, t, NV_DATA_S(x), out);
}

static int adjoint_jacobian(double t, N_Vector x, N_Vector adjoint, N_Vector f, SUNMatrix out, void *net,
                            N_Vector a, N_Vector b, N_Vector c) {
    return fill(net, 1, t, NV_DATA_S(x), out);
}

static void find_pattern(Network *net, int transposed) {
    sunindextype n = net->species, entries = 0, *slot = calloc(n * n, sizeof *slot);
    sunindextype (*slots)[8] = net->slots[transposed] = calloc(net->count, sizeof *slots);
    for (int j = 0; j < net->count; j++) {
        const Reaction *r = &net->reactions[j];
        for (int k = 0; k < 8; k++) {
            if (k / 4 >= r->order || k / 2 % 2 >= r->order) continue;
            sunindextype row = (k % 2 ? r->to : r->from)[k / 2 % 2], column = r->from[k / 4];
            slot[slots[j][k] = transposed ? row * n + column : column * n + row] = 1;
        }
    }
    net->starts[transposed] = calloc(n + 1, sizeof *slot);
    net->rows[transposed] = calloc(n * n, sizeof *slot);
    for (sunindextype at = 0; at < n * n; at++) {
        if (slot[at] || at % n == at / n) net->rows[transposed][slot[at] = entries++] = at % n;
        net->starts[transposed][at / n + 1] = entries;
    }
    for (int j = 0; j < net->count && net->sparse; j++)
        for (int k = 0; k < 8; k++) slots[j][k] = slot[slots[j][k]];
    free(slot);
}

static SUNLinearSolver linear_solver(Network *net, int transposed, SUNMatrix *matrix) {
    int n = net->species;
    find_pattern(net, transposed);
    if (!net->sparse) return SUNLinSol_Dense(net->x, *matrix = SUNDenseMatrix(n, n, net->context), net->context);
    *matrix = SUNSparseMatrix(n, n, net->starts[transposed][n], CSC_MAT, net->context);
    SUNLinearSolver solver = SUNLinSol_KLU(net->x, *matrix, net->context);
    SUNLinSol_KLUSetOrdering(solver, 0); /* AMD, which fills these less than the default does */
    return solver;
}

/* The arrays must outlive the network, which is never freed. */
Network *network_new(int species, int count, const Reaction *reactions, const double *rates, int sparse,
                     int controls_quadrature) {
    Network *net = malloc(sizeof *net);
    *net = (Network){species, count, sparse, controls_quadrature, -1, reactions, rates};
    SUNContext_Create(SUN_COMM_NULL, &net->context);
    SUNContext_ClearErrHandlers(net->context);
    net->x = N_VNew_Serial(species, net->context);
    net->adjoint = N_VClone(net->x);
    net->gradient = N_VNew_Serial(count, net->context);
    N_VConst(0.0, net->x);
    SUNMatrix matrix;
    SUNLinearSolver solver = linear_solver(net, 0, &matrix);
    net->memory = CVodeCreate(CV_BDF, net->context);
    CVodeInit(net->memory, rhs, 0.0, net->x);
    CVodeSetUserData(net->memory, net);
    CVodeSetLinearSolver(net->memory, solver, matrix);
    CVodeSetJacFn(net->memory, jacobian);
    CVodeAdjInit(net->memory, MOST_STEPS, CV_HERMITE);
    return net;
}

static int create_backward(Network *net, double end) {
    SUNMatrix matrix;
    SUNLinearSolver solver = linear_solver(net, 1, &matrix);
    CHECK(CVodeCreateB(net->memory, CV_BDF, &net->backward));
    CHECK(CVodeInitB(net->memory, net->backward, adjoint_rhs, end, net->adjoint));
    CHECK(CVodeSetUserDataB(net->memory, net->backward, net));
    CHECK(CVodeSetLinearSolverB(net->memory, net->backward, solver, matrix));
    CHECK(CVodeSetJacFnB(net->memory, net->backward, adjoint_jacobian));
    CHECK(CVodeSetMaxNumStepsB(net->memory, net->backward, MOST_STEPS));
    CHECK(CVodeQuadInitB(net->memory, net->backward, gradient_rhs, net->gradient));
    return CVodeSetQuadErrConB(net->memory, net->backward, net->controls_quadrature);
}

/* Adds the steps, the evaluations and the factorisations of one integrator. */
static void count_work(void *memory, long work[3]) {
    long own[3];
    CVodeGetNumSteps(memory, &own[0]);
    CVodeGetNumRhsEvals(memory, &own[1]);
    CVodeGetNumLinSolvSetups(memory, &own[2]);
    for (int k = 0; k < 3; k++) work[k] += own[k];
}

/* `data` has a row of the species for each of the `times`, which it overwrites with the residuals. */
int network_gradient(Network *net, double rtol, double atol, const double *start, int count,
                     const double *times, double *data, double *gradient, long work[3]) {
    void *memory = net->memory;
    double reached;
    int checkpoints, n = net->species;
    memcpy(NV_DATA_S(net->x), start, n * sizeof *start);
    CHECK(CVodeReInit(memory, 0.0, net->x));
    CHECK(CVodeAdjReInit(memory));
    CHECK(CVodeSStolerances(memory, rtol, atol));
    CHECK(CVodeSetMaxNumSteps(memory, MOST_STEPS));
    for (int k = 0; k < count; k++) {
        CHECK(CVodeF(memory, times[k], net->x, &reached, CV_NORMAL, &checkpoints));
        for (int i = 0; i < n; i++) data[k * n + i] = NV_DATA_S(net->x)[i] - data[k * n + i];
    }
    count_work(memory, work);
    N_VConst(0.0, net->adjoint);
    N_VConst(0.0, net->gradient);
    if (net->backward < 0) CHECK(create_backward(net, times[count - 1]));
    CHECK(CVodeSStolerancesB(memory, net->backward, rtol, atol));
    CHECK(CVodeQuadSStolerancesB(memory, net->backward, rtol, atol));
    for (int k = count - 1; k >= 0; k--) {
        for (int i = 0; i < n; i++) NV_DATA_S(net->adjoint)[i] += 2.0 * data[k * n + i];
        CHECK(CVodeReInitB(memory, net->backward, times[k], net->adjoint));
        CHECK(CVodeQuadReInitB(memory, net->backward, net->gradient));
        CHECK(CVodeB(memory, k > 0 ? times[k - 1] : 0.0, CV_NORMAL));
        CHECK(CVodeGetB(memory, net->backward, &reached, net->adjoint));
        CHECK(CVodeGetQuadB(memory, net->backward, &reached, net->gradient));
        count_work(CVodeGetAdjCVodeBmem(memory, net->backward), work);
    }
    memcpy(gradient, NV_DATA_S(net->gradient), net->count * sizeof *gradient);
    return 0;
}

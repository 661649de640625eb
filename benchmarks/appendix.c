/* The rapid shape in plain scalar C, straight from Wu and others (arXiv:2201.00101): the position
 * from the equinoctial elements, its gradient and Hessian from the appendix, and the thrust from
 * the equation of motion. It shares no code with gpushape, so it serves as a check on it.
 * Units are canonical (mu = 1), and the caller gives the nodes s and their weights. */
#include <math.h>

enum { P, F, G, H, K, L, HBAR };

typedef struct { double x[7], d1[7], d2[7]; } Shape; /* values, and derivatives in s */

static double bump(double s) {
    return s <= 0.5 ? 4 * (3 * s * s - 4 * s * s * s)
                    : -4 * (1 - 6 * s + 9 * s * s - 4 * s * s * s);
}

static void shape_at(const double *a, const double *b, double dp, double s, Shape *out) {
    for (int i = 0; i < 7; i++) {
        double change = b[i] - a[i];
        out->x[i] = a[i] + change * (3 * s * s - 2 * s * s * s);
        out->d1[i] = change * (6 * s - 6 * s * s);
        out->d2[i] = change * (6 - 12 * s);
    }
    out->x[L] = a[L] + s * (b[L] - a[L]);
    out->d1[L] = b[L] - a[L];
    out->d2[L] = 0;
    out->x[P] += dp * bump(s);
    out->d1[P] += dp * (s <= 0.5 ? 24 * s - 48 * s * s : 24 - 72 * s + 48 * s * s);
    out->d2[P] += dp * (s <= 0.5 ? 24 - 96 * s : -72 + 96 * s);
}

/* The size of the thrust acceleration, and dt/ds. */
static double thrust(const Shape *shape, double *dt_ds) {
    const double *x = shape->x, *x1 = shape->d1, *x2 = shape->d2;
    double p = x[P], f = x[F], g = x[G], h = x[H], k = x[K], c = cos(x[L]), s = sin(x[L]);
    double e1 = 1 + f * c + g * s, e2 = (f * s - g * c) / e1, e3 = (f * c + g * s) / e1;
    double e4 = h * s - k * c, e5 = h * c + k * s, e6 = h * c - k * s;
    double e7 = s - e2 * c, e8 = c + e2 * s, e9 = 2 * e2 * e2 + e3 - 1;
    double r = p / e1, a2 = h * h - k * k, b2 = 1 + h * h + k * k, b4 = b2 * b2;

    double out[3] = {(1 + a2) * c + 2 * h * k * s, (1 - a2) * s + 2 * h * k * c, 2 * e4};
    double along[3] = {2 * h * k * c - (1 + a2) * s, (1 - a2) * c - 2 * h * k * s, 2 * e5};
    double by_h[3] = {e5, -e4, s}, by_k[3] = {e4, e5, -c};
    double by_hh[3] = {2 * h * e5 + k * e4, s + k * e5 - 2 * h * e4, 2 * h * s + e4};
    double by_kk[3] = {c + h * e5 + 2 * k * e4, 2 * k * e5 - h * e4, e4 - 2 * k * c};
    double by_hk[3] = {(2 - b2) * s, (2 - b2) * c, 2 * e6};
    double by_hL[3] = {e2 * e5 - e4, -e2 * e4 - e5, e8};
    double by_kL[3] = {e2 * e4 + e5, e2 * e5 - e4, e7};

    double r1 = r / p * x1[P] - r * c / e1 * x1[F] - r * s / e1 * x1[G] + r * e2 * x1[L];
    double s_dot = x[HBAR] / (r * r * x1[L]);
    double s_ddot = s_dot / (r * r * x1[L]) * (x1[HBAR] - 2 * x[HBAR] * r1 / r);

    double squared = 0;
    for (int axis = 0; axis < 3; axis++) {
        double R = r / b2 * out[axis], J[6], M[6][6];
        J[P] = R / p;
        J[F] = -R * c / e1;
        J[G] = -R * s / e1;
        J[H] = -2 * R * h / b2 + 2 * r / b2 * by_h[axis];
        J[K] = -2 * R * k / b2 + 2 * r / b2 * by_k[axis];
        J[L] = e2 * R + r / b2 * along[axis];
        M[P][P] = 0;
        for (int i = F; i <= L; i++) M[P][i] = J[i] / p;
        M[F][F] = 2 * R * c * c / (e1 * e1);
        M[G][G] = 2 * R * s * s / (e1 * e1);
        M[F][G] = 2 * R * s * c / (e1 * e1);
        M[F][H] = -c / e1 * J[H];
        M[F][K] = -c / e1 * J[K];
        M[G][H] = -s / e1 * J[H];
        M[G][K] = -s / e1 * J[K];
        M[F][L] = R * e7 / e1 - c / e1 * J[L];
        M[G][L] = -R * e8 / e1 - s / e1 * J[L];
        M[H][H] = 8 * h * h * R / b4 - 4 * r / b4 * by_hh[axis];
        M[K][K] = 8 * k * k * R / b4 - 4 * r / b4 * by_kk[axis];
        M[H][K] = 8 * h * k * R / b4 + 2 * r / b4 * by_hk[axis];
        M[H][L] = -2 * h / b2 * J[L] + 2 * r / b2 * by_hL[axis];
        M[K][L] = -2 * k / b2 * J[L] + 2 * r / b2 * by_kL[axis];
        M[L][L] = e9 * R + 2 * r * e2 / b2 * along[axis];

        double first = 0, second = 0;
        for (int i = 0; i < 6; i++) {
            first += J[i] * x1[i];
            second += J[i] * x2[i] + M[i][i] * x1[i] * x1[i];
            for (int j = i + 1; j < 6; j++) second += 2 * M[i][j] * x1[i] * x1[j];
        }
        double u = s_ddot * first + s_dot * s_dot * second + R / (r * r * r);
        squared += u * u;
    }
    *dt_ds = 1 / s_dot;
    return sqrt(squared);
}

/* a and b hold p, f, g, h, k, L and hbar for each transfer, with b's L past all the revolutions. */
void rapid(long count, const double *a, const double *b, const double *time, long nodes,
           const double *s, const double *weight, double *dv, double *peak) {
    for (long n = 0; n < count; n++, a += 7, b += 7) {
        double at = 0, bt = 0, ct = -time[n];
        Shape shape;
        for (long j = 0; j < nodes; j++) {
            shape_at(a, b, 0, s[j], &shape);
            const double *x = shape.x;
            double e1 = 1 + x[F] * cos(x[L]) + x[G] * sin(x[L]), gamma = bump(s[j]);
            double w = weight[j] * (b[L] - a[L]) / (x[HBAR] * e1 * e1);
            at += w * gamma * gamma;
            bt += w * 2 * gamma * x[P];
            ct += w * x[P] * x[P];
        }
        double dp = (-bt + sqrt(bt * bt - 4 * at * ct)) / (2 * at);
        dv[n] = peak[n] = 0;
        for (long j = 0; j < nodes; j++) {
            double dt_ds;
            shape_at(a, b, dp, s[j], &shape);
            double u = thrust(&shape, &dt_ds);
            dv[n] += weight[j] * u * dt_ds;
            if (u > peak[n]) peak[n] = u;
        }
    }
}

/* The rapid shape in plain scalar C, with the savings that gpushape's kernel has: the thrust in the
 * rotating frame (docs/method.md), one division for three reciprocals, and a rotation in place of
 * a sine and cosine at each node. What it lacks is the vector lanes. The arguments are those of
 * appendix.c, whose nodes walk in from one end and then from the other in equal steps. */
#include <math.h>

enum { P, F, G, H, K, L, HBAR };

typedef struct { double x, d1, d2; } Curve; /* a value, and its derivatives in L */
typedef struct { double c, s; } Angle;

static inline Angle turned(Angle a, Angle by) {
    return (Angle){a.c * by.c - a.s * by.s, a.s * by.c + a.c * by.s};
}

static inline Curve blend_at(double s, double over) {
    return (Curve){s * s * (3 - 2 * s), over * s * (6 - 6 * s), over * over * (6 - 12 * s)};
}

static inline Curve bump_at(double s, double over) {
    double m = s <= 0.5 ? s : 1 - s, rate = s <= 0.5 ? over : -over;
    return (Curve){m * m * (12 - 16 * m), rate * m * (24 - 48 * m), over * over * (24 - 96 * m)};
}

static inline Curve element(const double *a, const double *b, int i, Curve blend) {
    double change = b[i] - a[i];
    return (Curve){a[i] + change * blend.x, change * blend.d1, change * blend.d2};
}

/* |u r^2|/H, which is dV/dL, and the acceleration |u|. */
static inline double thrust(const double *a, const double *b, double dp, double s, double over,
                            Angle at, double *accel) {
    Curve blend = blend_at(s, over), bump = bump_at(s, over), p = element(a, b, P, blend);
    Curve f = element(a, b, F, blend), g = element(a, b, G, blend), h = element(a, b, H, blend);
    Curve k = element(a, b, K, blend), m = element(a, b, HBAR, blend);
    p = (Curve){p.x + dp * bump.x, p.d1 + dp * bump.d1, p.d2 + dp * bump.d2};

    double tilt = 1 + h.x * h.x + k.x * k.x, shared = 1 / (p.x * m.x * tilt);
    double over_p = shared * tilt * m.x, over_m = shared * tilt * p.x, e = 2 * shared * p.x * m.x;
    double along_c = f.d1 + g.x, along_s = g.d1 - f.x;
    double q = (1 + f.x * at.c + g.x * at.s) * over_p;
    double q1 = (along_c * at.c + along_s * at.s - q * p.d1) * over_p;
    double w2 = (f.d2 + g.d1 + along_s) * at.c + (g.d2 - f.d1 - along_c) * at.s;
    double q2 = (w2 - 2 * q1 * p.d1 - q * p.d2) * over_p;

    double shrink = e * (h.x * h.d1 + k.x * k.d1), twist = e * (k.x * h.d1 - h.x * k.d1);
    double wr = e * (h.d1 * at.c + k.d1 * at.s), wt = e * (k.d1 * at.c - h.d1 * at.s), wn = 1 + twist;
    double wt1 = e * (k.d2 * at.c - h.d2 * at.s) - wr - shrink * wt;
    double wn1 = e * (k.x * h.d2 - h.x * k.d2) - shrink * twist;

    double mq = m.x * q;
    double radial = 1 - m.x * (m.x * q2 + m.d1 * q1 + mq * (wn * wn + wt * wt));
    double transverse = mq * (m.d1 * wn + m.x * (wn1 + wt * wr));
    double normal = mq * (m.x * (wn * wr - wt1) - m.d1 * wt);
    double size = sqrt(radial * radial + transverse * transverse + normal * normal);
    *accel = size * q * q;
    return size * over_m;
}

void rapid(long count, const double *a, const double *b, const double *time, long nodes,
           const double *s, const double *weight, double *dv, double *peak) {
    for (long n = 0; n < count; n++, a += 7, b += 7) {
        double sweep = b[L] - a[L], over = 1 / sweep, step = s[1] * sweep;
        Angle ends[2] = {{cos(a[L]), sin(a[L])}, {cos(b[L]), sin(b[L])}};
        Angle turns[2] = {{cos(step), sin(step)}, {cos(step), -sin(step)}};
        double at = 0, bt = 0, ct = -time[n] * over, sum = 0, most = 0;
        for (long half = 0, j = 0; half < 2; half++) {
            for (Angle l = ends[half]; j < (half + 1) * (nodes / 2); j++, l = turned(l, turns[half])) {
                Curve blend = blend_at(s[j], over);
                double p = element(a, b, P, blend).x, gamma = bump_at(s[j], over).x;
                double e1 = 1 + element(a, b, F, blend).x * l.c + element(a, b, G, blend).x * l.s;
                double w = weight[j] / (element(a, b, HBAR, blend).x * e1 * e1);
                at += w * gamma * gamma;
                bt += w * gamma * p;
                ct += w * p * p;
            }
        }
        double dp = -ct / (bt + sqrt(bt * bt - at * ct));
        for (long half = 0, j = 0; half < 2; half++) {
            for (Angle l = ends[half]; j < (half + 1) * (nodes / 2); j++, l = turned(l, turns[half])) {
                double accel;
                sum += weight[j] * thrust(a, b, dp, s[j], over, l, &accel);
                if (accel > most) most = accel;
            }
        }
        dv[n] = sum * sweep;
        peak[n] = most;
    }
}

// A plain preparation of a three-qubit state, with 8 CNOTs.
OPENQASM 2.0;
include "qelib1.inc";
gate controlled_ry(t) c, q { ry(t/2) q; cx c, q; ry(-t/2) q; cx c, q; }
qreg q[3];
ry(pi/2) q[0];
controlled_ry(pi/2) q[0], q[1];
ry(pi/4) q[2]; cx q[0], q[2];
ry(-pi/4) q[2]; cx q[1], q[2];
ry(-pi/4) q[2]; cx q[0], q[2];
ry(pi/4) q[2]; cx q[1], q[2];
ry(pi/2) q[1];
controlled_ry(pi/2) q[1], q[2];

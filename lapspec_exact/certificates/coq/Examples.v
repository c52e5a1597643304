(** Counterexamples to two statements of the paper, and an instance of every general theorem.

    Each [Example] applies one theorem to proofs of all its hypotheses, so none is vacuous. *)

Set Warnings "-notation-overridden,-ambiguous-paths".
From Coq Require Import ZArith QArith.
From mathcomp Require Import all_ssreflect ssralg zmodp poly polydiv matrix mxalgebra mxpoly ssrnum.
From Lapspec Require Import Recurrences Networks Agents Certificates.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory.
Local Close Scope Q_scope.
Local Open Scope ring_scope.

(** The paper stops sampling when the rank of the Hankel matrix ceases to grow. *)
Definition stops_at (F : fieldType) (y : nat -> F) r :=
  \rank (hankel y r) = r /\ \rank (hankel y r.+1) = r.

Lemma geometric_rank (F : fieldType) (y : nat -> F) a r :
  (forall k, (k <= r + r)%N -> y k = a ^+ k) -> \rank (hankel y r.+1) = 1%N.
Proof.
move=> powers; apply/eqP; rewrite eqn_leq lt0n mxrank_eq0; apply/andP; split.
  suff -> : hankel y r.+1 = \col_i (a ^+ i) *m \row_j (a ^+ j) by apply: mulmx_max_rank.
  by apply/matrixP => i j; rewrite !mxE big_ord1 !mxE -exprD powers // leq_add ?leq_ord.
by apply/eqP => /matrixP/(_ 0 0)/eqP; rewrite !mxE powers // oner_eq0.
Qed.

Lemma geometric_stops (F : fieldType) (y : nat -> F) a :
  (forall k, (k <= 2)%N -> y k = a ^+ k) -> stops_at y 1.
Proof. by move=> powers; split; apply: (@geometric_rank _ _ a) => // -[|//] _; apply: powers. Qed.

(** * The directed cycle of n nodes, for every n > 0 and every field *)

Section Cycle.
Variables (F : fieldType) (n' : nat).
Local Notation n := n'.+1.

(** Node i copies node i + 1. Node 0 starts at 1, the others at 0, and node 0 is observed. *)
Definition cycle_matrix : 'M[F]_n := \matrix_(i, j) (j == inZp i.+1)%:R.
Local Notation y := (moments cycle_matrix (delta_mx 0 0) (delta_mx 0 0)).
Local Notation p := ('X^n - 1 : {poly F}).

Lemma pick_one (a : 'I_n) (f : 'I_n -> F) : \sum_j (j == a)%:R * f j = f a.
Proof. by rewrite (bigD1 a) //= eqxx mul1r big1 ?addr0 // => j /negPf->; rewrite mul0r. Qed.

Lemma cycle_outputs k : y k = (n %| k)%N%:R.
Proof.
suff copies i : state cycle_matrix (delta_mx 0 0) k i 0 = (n %| i + k)%N%:R.
  by rewrite /moments -rowE mxE copies.
elim: k i => [|k IH] i; first by rewrite !mxE andbT addn0 /dvdn modn_small.
rewrite [LHS]mxE; under eq_bigr do rewrite mxE.
by rewrite pick_one IH /dvdn /= modnDml addSnnS.
Qed.

Lemma cycle_size : size p = n.+1.
Proof. exact: size_Xn_sub_1. Qed.

Lemma cycle_obeys : obeys p y.
Proof.
move=> k; rewrite residualE mulrBr mulr1 -exprD -scaleN1r formD formZ !formXn !cycle_outputs.
by rewrite dvdn_addl // mulN1r subrr.
Qed.

Lemma cycle_regular : hankel y n \in unitmx.
Proof.
have flip i j : hankel y n i j = (j == - i)%:R by rewrite mxE cycle_outputs -addr_eq0 addrC.
suff /mulmx1_unit[] : hankel y n *m hankel y n = 1%:M by [].
apply/matrixP => i j; rewrite [LHS]mxE; under eq_bigr do rewrite !flip.
by rewrite pick_one opprK mxE eq_sym.
Qed.

Lemma cycle_shortest : shortest p y.
Proof. exact/(shortest_regular (monic_Xn_sub_1 _ _) cycle_obeys cycle_size)/cycle_regular. Qed.

Lemma cycle_fits : fits p y (n + n).
Proof. by move=> k _; apply: cycle_obeys. Qed.

Lemma cycle_shortest_fit : shortest_fit p y (n + n).
Proof. by rewrite addnn -mul2n; have [] := two_r_moments cycle_shortest cycle_size. Qed.

Example n_plus_r_applies := n_plus_r cycle_size (leqnn _) cycle_fits.
Example two_r_moments_applies := two_r_moments cycle_shortest cycle_size.
Example order_is_rank_applies := order_is_rank cycle_shortest cycle_size (leqnn n).
Example shortest_divides_applies := shortest_divides p cycle_shortest.
Example roots_are_eigenvalues_applies := roots_are_eigenvalues cycle_shortest.
Example proved_is_visible_applies := proved_is_visible cycle_size (leqnn _) cycle_shortest_fit.
Example prony_is_visible_applies := prony_is_visible cycle_matrix (delta_mx 0 0) (delta_mx 0 0).

(** From three nodes on, the stopping rule answers 1 where the rank is n. *)
Theorem stopping_rule_fails_on_cycles : (3 <= n)%N -> stops_at y 1 /\ \rank (hankel y n) = n.
Proof.
move=> large; split; last exact/mxrank_unit/cycle_regular.
apply: (@geometric_stops _ _ 0) => k small.
by rewrite cycle_outputs expr0n /dvdn modn_small // (leq_trans _ large).
Qed.

End Cycle.

(** * The paper's own setting: the matrix W of an undirected graph, over Q, R, C and the like *)

Section Undirected.
Variable F : numFieldType.

(** ** The path of four nodes, observed at one end, from x = (1, 1, 1, 2) *)

Definition path_edges :=
  [:: Edge 0 1 1; Edge 1 0 1; Edge 1 2 1; Edge 2 1 1; Edge 2 3 1; Edge 3 2 1].
Definition path_outputs :=
  moments (matrix_of F Walk 4 path_edges) (row_of F 4 [:: 1]%Q) (column_of F 4 [:: 1; 1; 1; 2]%Q).

Definition path_samples := [:: 1; 1; 1; 5 # 4; 1; 21 # 16; 1; 85 # 64]%Q.
Definition path_polynomial := [:: 1 # 4; 0; -5 # 4; 0; 1]%Q.
Definition path_inverse :=
  [:: [:: 2; 0; 1; 2]; [:: 0; 2; 2; 1]; [:: 1; 2; 2; 2]; [:: 2; 1; 2; 2]]%ZZ.

Lemma path_passes :
  test_network Integrators Walk 4 path_edges [:: 1]%Q [:: 1; 1; 1; 2]%Q path_samples.
Proof. by vm_compute. Qed.

Lemma path_samples_pass : test_samples Integrators path_samples path_polynomial 4 3 path_inverse.
Proof. by vm_compute. Qed.

Example network_produces_applies := network_produces F path_passes.
Example samples_possible_applies := samples_possible F path_samples_pass.
Example samples_consistent_applies := samples_consistent path_samples_pass network_produces_applies.
Example samples_proved_applies :=
  samples_proved path_samples_pass (leqnn 8 : 4 + 4 <= _)%N (leqnn 4) network_produces_applies.

(** The stopping rule answers 1, but four eigenvalues are visible. *)
Theorem stopping_rule_fails : stops_at path_outputs 1 /\ \rank (hankel path_outputs 4) = 4%N.
Proof.
split.
  apply: (@geometric_stops _ _ 1) => k small; rewrite expr1n -(number1 F).
  by case: k small => [|[|[]]] // _; apply: network_produces_applies.
have [short _ _] := samples_proved_applies; apply: (order_is_rank short) => //.
by rewrite size_poly_eq //= [terms _ _ _]number1 oner_neq0.
Qed.

(** ** One edge, observed at one end, from x = (1, 1) *)

Definition edge_matrix : 'M[F]_2 := \matrix_(i, j) (i != j)%:R.
Definition edge_vectors : 'M[F]_2 := \matrix_(i, j) (-1) ^+ (i * j).
Definition edge_values : 'rV[F]_2 := \row_i (-1) ^+ i.
Local Notation c := (delta_mx 0 0 : 'rV[F]_2).
Local Notation x := (const_mx 1 : 'cV[F]_2).

Lemma regular2 (B : 'M[F]_2) : (B \in unitmx) = (B 0 0 * B 1 1 != B 0 1 * B 1 0).
Proof.
rewrite unitmxE unitfE -[in RHS]subr_eq0 (expand_det_row _ 0) big_ord_recl big_ord1 /cofactor.
rewrite !det_mx11 !mxE mul1r mulN1r mulrN.
by congr (B _ _ * B _ _ - B _ _ * B _ _ != 0); apply: val_inj.
Qed.

Lemma edge_diagonalises : diagonalises edge_matrix edge_vectors edge_values.
Proof.
have regular : edge_vectors \in unitmx.
  by rewrite regular2 !mxE !mul1r eq_sym -addr_eq0 (pnatr_eq0 F 2).
split=> //; apply/(canRL (mulmxK regular))/matrixP => i j.
rewrite mul_mx_diag !mxE big_ord_recl big_ord1 !mxE.
by case: i j => -[|[]] // ? [[|[]]] // ?; rewrite /= !(mul0r, mul1r, add0r, addr0, mulN1r, opprK).
Qed.

Lemma edge_moments k : moments edge_matrix c x k = 1.
Proof.
rewrite /moments; suff -> : state edge_matrix x k = x by rewrite -rowE !mxE.
elim: k => //= k ->; apply/colP => i; rewrite !mxE big_ord_recl big_ord1 !mxE !mulr1.
by case: i => -[|[]] // ?; rewrite /= ?addr0 ?add0r.
Qed.

(** The agent A = (1 1; 0 1) with gamma = c = (1, 0) and beta = x = (1, 1) has nu_k = k + 1. *)
Definition ramp : 'M[F]_2 := \matrix_(i, j) (i <= j)%N%:R.

Lemma ramp_moments k : moments ramp c x k = k.+1%:R.
Proof.
rewrite /moments; suff -> : state ramp x k = \col_i (if val i is O then k.+1%:R else 1).
  by rewrite -rowE !mxE.
elim: k => [|k /= ->]; apply/colP => -[[|[]]] // ?; rewrite !mxE //= big_ord_recl big_ord1 !mxE /=.
  by rewrite !mul1r -mulrSr.
by rewrite mul0r mul1r add0r.
Qed.

Lemma ramp_starts : moments ramp c x 0 != 0.
Proof. by rewrite ramp_moments oner_neq0. Qed.

Example theorem_3_applies := theorem_3 c x edge_diagonalises.
Example binomial_formula_applies := binomial_formula edge_matrix c x ramp c x.
Example deconvolution_applies := deconvolution edge_matrix c x 4 ramp_starts.
Example theorem_4_applies := theorem_4 c x edge_diagonalises ramp_starts.

(** Theorem 4 as printed takes r = 2 from these outputs, and then inverts a singular matrix. *)
Theorem printed_rank_fails :
  \rank (hankel (output edge_matrix c x ramp c x) 2) = 2%N /\
  \rank (hankel (moments edge_matrix c x) 2) = 1%N.
Proof.
split; last by apply: (@geometric_rank _ _ 1) => k _; rewrite edge_moments expr1n.
apply: mxrank_unit; rewrite regular2 !mxE !binomial_formula !big_ord_recl !big_ord0.
by rewrite !edge_moments !ramp_moments !mulr1 !addr0 -!natrM -!natrD -!natrM eqr_nat.
Qed.

End Undirected.

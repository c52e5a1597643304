(** The paper's Theorem 4: n identical agents of dimension d, over any field. *)

Set Warnings "-notation-overridden,-ambiguous-paths".
From mathcomp Require Import all_ssreflect ssralg zmodp poly polydiv matrix mxalgebra mxpoly.
From Lapspec Require Import Recurrences Networks.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory.
Local Open Scope ring_scope.

Section Agents.
Variables (F : fieldType) (n d : nat).
Variables (M : 'M[F]_n) (c : 'rV[F]_n) (x : 'cV[F]_n).
Variables (A : 'M[F]_d) (gamma : 'rV[F]_d) (beta : 'cV[F]_d).

(** The state of agent i: x_i[0] = x_i beta, and x_i[k+1] = A x_i[k] + sum_j M_ij x_j[k]. *)
Fixpoint agent k i : 'cV[F]_d :=
  if k is k'.+1 then A *m agent k' i + \sum_j M i j *: agent k' j else x i 0 *: beta.

(** The output y[k] = sum_i c_i gamma x_i[k]. *)
Definition output k := \sum_i c 0 i * (gamma *m agent k i) 0 0.

(** The network's moments m_k = c M^k x, and one agent's own output nu_k = gamma A^k beta. *)
Let m := moments M c x.
Let nu := moments A gamma beta.

(** The lower triangular matrix of Theorem 4, with N rows. *)
Definition binomial_matrix N : 'M[F]_N :=
  \matrix_(k, s) ('C(k, s)%:R * moments A gamma beta (k - s)).

Lemma agent_binomial k i :
  agent k i = \sum_(s < k.+1) (state M x s i 0 *: state A beta (k - s)) *+ 'C(k, s).
Proof.
elim: k i => [|k IH] i; first by rewrite big_ord1.
rewrite [LHS]/= big_ord_recl; under [in RHS]eq_bigr do rewrite lift0 binS mulrnDr.
rewrite big_split addrA; congr (_ + _).
  rewrite IH mulmx_sumr big_ord_recl big_ord_recr [in RHS]/= (bin_small (ltnSn k)) addr0.
  congr (_ + _); first by rewrite !bin0 subn0 scalemxAr.
  by apply: eq_bigr => s _; rewrite lift0 subSS -(subnSK (ltn_ord s)) linearMn linearZ.
under eq_bigr do rewrite IH scaler_sumr.
rewrite exchange_big; apply: eq_bigr => s _; rewrite subSS [in RHS]/= mxE scaler_suml -sumrMnl.
by apply: eq_bigr => j _; rewrite -scalerMnr scalerA.
Qed.

(** The binomial formula: y[k] = sum_s C(k, s) nu_(k-s) m_s. M need not be diagonalisable. *)
Theorem binomial_formula k : output k = \sum_(s < k.+1) 'C(k, s)%:R * nu (k - s) * m s.
Proof.
rewrite /output; under eq_bigr do rewrite agent_binomial mulmx_sumr summxE mulr_sumr.
rewrite exchange_big; apply: eq_bigr => s _; rewrite /m /moments mxE mulr_sumr.
apply: eq_bigr => i _; rewrite -scaler_nat scalerA -scalemxAr mxE -/(nu _).
by rewrite [RHS]mulrCA mulrAC.
Qed.

(** If gamma beta is not 0, the triangular system takes N outputs to N moments. *)
Theorem deconvolution N : nu 0 != 0 ->
  binomial_matrix N \in unitmx /\ \col_k m k = invmx (binomial_matrix N) *m \col_k output k.
Proof.
move=> nu0; have regular : binomial_matrix N \in unitmx.
  rewrite unitmxE unitfE det_trig.
    by apply/prodf_neq0 => k _; rewrite mxE binn subnn mul1r.
  by apply/is_trig_mxP => k s lt_ks; rewrite mxE bin_small ?mul0r.
split=> //; apply/(canRL (mulKmx regular))/colP => k; rewrite !mxE binomial_formula.
rewrite (big_ord_widen N (fun s => 'C(k, s)%:R * nu (k - s) * m s)) // [RHS]big_mkcond.
by apply: eq_bigr => s _; rewrite !mxE; case: ltnP => // /bin_small->; rewrite !mul0r.
Qed.

(** Theorem 4, corrected: r is the rank of the Hankel matrix of the moments, not of the outputs. *)
Theorem theorem_4 U lambda : diagonalises M U lambda -> nu 0 != 0 ->
  let r := \rank (hankel m n) in let T := binomial_matrix (2 * r) in
  [/\ T \in unitmx, \col_k m k = invmx T *m \col_k output k, hankel m r \in unitmx
    & forall z, root (prony m r) z <-> weight U lambda c x z != 0].
Proof.
move=> /(theorem_3 c x)[_ regular roots] /(deconvolution (2 * \rank (hankel m n)))[].
by split.
Qed.

End Agents.

(** The name that release 0.2.0 gave this theorem. *)
Notation theorem_2 := theorem_4 (only parsing).

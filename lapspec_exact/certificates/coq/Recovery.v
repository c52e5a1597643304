(** The paper's Lemma 1: which eigenvalues an algorithm can recover from samples, over any field. *)

Set Warnings "-notation-overridden,-ambiguous-paths".
From mathcomp Require Import all_ssreflect ssralg zmodp poly polydiv matrix mxalgebra mxpoly.
From Lapspec Require Import Recurrences Networks.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory.
Local Open Scope ring_scope.

Section Recovery.
Variables (F : fieldType) (n : nat).
Implicit Types (M U : 'M[F]_n) (lambda c : 'rV[F]_n) (x : 'cV[F]_n) (samples : seq F).

(** * Definitions *)

(** The polynomial of Theorem 3, from a list of samples and n alone. [mkseq y s] is the list
    y_0, ..., y_(s-1). *)
Definition estimate samples :=
  let y := nth 0 samples in prony y (\rank (hankel y n)).

(** An algorithm is any relation between lists of samples and the values that it reports, even one
    that cannot be computed. It is sound on s samples if it reports only eigenvalues, whichever
    diagonalisable n by n matrix gave them. That matrix need not be a graph's: an algorithm for
    Laplacians alone could report 0 without any sample. *)
Definition sound (reports : seq F -> F -> Prop) s :=
  forall M U lambda c x z, diagonalises M U lambda ->
  reports (mkseq (moments M c x) s) z -> eigenvalue M z.

Definition recoverable samples z :=
  exists2 reports, sound reports (size samples) & reports samples z.

(** The list lambda with every z replaced by z', and the matrix U diag(lambda) U^(-1). *)
Definition replace lambda z z' := \row_i (if lambda 0 i == z then z' else lambda 0 i).
Definition with_spectrum U lambda := U *m diag_mx lambda *m invmx U.

(** * Eigenvalues of a diagonalised matrix *)

Lemma diagonal_eigenvalue M U lambda z : diagonalises M U lambda ->
  eigenvalue M z <-> exists i, lambda 0 i = z.
Proof.
case=> regular ->; split=> [/eigenvalueP[v eigen v0]|[i <-]].
  have /matrix0Pn[k [i]] : v *m U != 0.
    by apply: contra_neq v0 => zero; rewrite -(mulmxK regular v) zero mul0mx.
  move/mulfI => cancel; exists i; apply: cancel; move/(congr1 (mulmx^~ U)): eigen.
  rewrite !mulmxA mulmxKV // -scalemxAl mul_mx_diag => /matrixP/(_ k i).
  by rewrite mxE => ->; rewrite mxE mulrC.
apply/eigenvalueP; exists (delta_mx 0 i *m invmx U).
  by rewrite !mulmxA mulmxKV // -rowE row_diag_mx scalemxAl.
apply/eqP => /(canRL (mulmxKV regular))/rowP/(_ i)/eqP.
by rewrite mul0mx !mxE !eqxx oner_eq0.
Qed.

Lemma weight_mode U lambda c x z : weight U lambda c x z != 0 -> exists i, lambda 0 i = z.
Proof. by rewrite -in_support mem_filter mem_undup => /andP[_ /codomP[i ->]]; exists i. Qed.

(** * 2n samples are enough *)

Lemma estimateE y s : (2 * n <= s)%N -> estimate (mkseq y s) = prony y (\rank (hankel y n)).
Proof.
move=> enough; have known i j : (i <= n)%N -> (j < n)%N -> (mkseq y s)`_(i + j) = y (i + j)%N.
  by move=> le_i lt_j; rewrite nth_mkseq // (leq_trans _ enough) // mul2n -addnn -addnS leq_add.
have same r : (r <= n)%N -> hankel (nth 0 (mkseq y s)) r = hankel y r.
  move=> le_r; apply/matrixP => i j.
  by rewrite !mxE known ?(leq_trans _ le_r) // ltnW.
rewrite /estimate same // /prony same ?rank_leq_row //; congr (_ + rVpoly (- (_ *m _))^T).
by apply/colP => i; rewrite !mxE known ?(leq_trans (ltn_ord i)) ?rank_leq_row.
Qed.

(** Theorem 3 on a list of samples: it reads no more than the first 2n. *)
Theorem estimate_roots M U lambda c x s z : diagonalises M U lambda -> (2 * n <= s)%N ->
  root (estimate (mkseq (moments M c x) s)) z <-> weight U lambda c x z != 0.
Proof. by move=> /(theorem_3 c x)[_ _ roots] /estimateE->. Qed.

(** * An eigenvalue of weight 0 leaves no trace *)

(** It can be moved to any other value z', and no sample changes. *)
Theorem hidden_can_change M U lambda c x z z' :
  diagonalises M U lambda -> weight U lambda c x z = 0 -> z' != z ->
  let M' := with_spectrum U (replace lambda z z') in
  (forall k, moments M' c x k = moments M c x k) /\ ~~ eigenvalue M' z.
Proof.
move=> diagonal hidden other M'.
have changed : diagonalises M' U (replace lambda z z') by case: diagonal.
split=> [k|]; last first.
  apply/negP => /(diagonal_eigenvalue _ changed)[i] /eqP; rewrite mxE.
  by case: ifP => [_|->] //; apply/negP.
rewrite (moments_modes c x changed) (moments_modes c x diagonal).
rewrite [LHS](bigID (fun i => lambda 0 i == z)) [RHS](bigID (fun i => lambda 0 i == z)) /=.
congr (_ + _); last by apply: eq_bigr => i /negPf kept; rewrite mxE kept.
under [LHS]eq_bigr => i moved do rewrite mxE moved.
under [RHS]eq_bigr => i /eqP moved do rewrite moved.
by rewrite -!mulr_suml -/(weight _ _ _ _ _) hidden !mul0r.
Qed.

Lemma succ_neq (z : F) : z + 1 != z.
Proof. by rewrite -subr_eq0 addrC addKr oner_neq0. Qed.

(** So no algorithm recovers it, from any number of samples. *)
Theorem hidden_is_unrecoverable M U lambda c x s z : diagonalises M U lambda ->
  weight U lambda c x z = 0 -> ~ recoverable (mkseq (moments M c x) s) z.
Proof.
move=> diagonal hidden [reports]; rewrite size_mkseq => is_sound.
have [/eq_mkseq<- /negP absent] := hidden_can_change diagonal hidden (succ_neq z).
by move/(is_sound _ U (replace lambda z (z + 1))) => found; apply/absent/found; case: diagonal.
Qed.

(** Lemma 1, with enough samples: the recoverable values are exactly those of non-zero weight. *)
Theorem lemma_1 M U lambda c x s z : diagonalises M U lambda -> (2 * n <= s)%N ->
  recoverable (mkseq (moments M c x) s) z <-> weight U lambda c x z != 0.
Proof.
move=> diagonal enough; split=> [found|shown].
  by apply/eqP => /(hidden_is_unrecoverable diagonal)/(_ found).
exists (fun samples => root (estimate samples)); last exact/(estimate_roots _ _ _ diagonal).
move=> M' U' lambda' c' x' z' diagonal'; rewrite size_mkseq.
by move/(estimate_roots _ _ _ diagonal' enough)/weight_mode/(diagonal_eigenvalue _ diagonal').
Qed.

(** The paper says "for any finite s". But one sample recovers nothing, whatever the weights. *)
Theorem one_sample_recovers_nothing M c x z : ~ recoverable (mkseq (moments M c x) 1) z.
Proof.
case=> reports is_sound; pose lambda : 'rV_n := const_mx (z + 1).
have diagonal : diagonalises (with_spectrum 1%:M lambda) 1%:M lambda by split; rewrite ?unitmx1.
move/(is_sound _ _ _ c x _ diagonal)/(diagonal_eigenvalue _ diagonal) => [i /eqP].
by rewrite mxE (negPf (succ_neq z)).
Qed.

End Recovery.

(** * 2r samples are needed *)

Lemma invertible_hankel_fits (F : fieldType) (m : nat -> F) r : hankel m r \in unitmx ->
  exists q : {poly F}, [/\ q \is monic, size q = r.+1 & fits q m (r + r)].
Proof.
move=> regular; pose v := - (\row_i m (r + i)%N *m invmx (hankel m r)).
have lower : (size (rVpoly v) < size ('X^r : {poly F}))%N by rewrite size_polyXn ltnS size_poly.
exists ('X^r + rVpoly v); rewrite /fits monicE lead_coefDl // size_addl // lead_coefXn size_polyXn.
split=> // k; rewrite addnS ltn_add2r => lt_kr.
rewrite residualE mulrDr formD -exprD formXn -residualE -(hankel_residual m v (Ordinal lt_kr)).
by rewrite mulNmx mulmxKV // !mxE addnC subrr.
Qed.

(** If r modes are visible, some r by r matrix gives the same first 2r - 1 samples and has none of
    them as an eigenvalue. That matrix need not be diagonalisable over F. *)
Theorem two_r_samples_needed (F : fieldType) (m : nat -> F) p r : shortest p m -> size p = r.+1 ->
  exists (M : 'M_r) c x, (forall k, (k.+1 < 2 * r)%N -> moments M c x k = m k) /\
  forall z, root p z -> ~~ eigenvalue M z.
Proof.
(* Add 1 to the last of the 2r samples, which the Hankel matrix does not hold. *)
move=> short sp; have [mon_p pm _] := short; pose m' k := m k + (k.+1 == r + r)%N%:R.
have [|q [mon_q sq /(realisation mon_q sq)[M [c [x agree]]]]] := @invertible_hankel_fits _ m' r.
  have [_ + _] := two_r_moments short sp; congr (_ \in unitmx); apply/matrixP => i j.
  by rewrite !mxE /m' ltn_eqF ?addr0 // -addnS -addSn leq_add.
exists M, c, x; split=> [k|z /factor_theorem[u eq_p]].
  by rewrite mul2n -addnn => early; rewrite agree 1?ltnW // /m' ltn_eqF ?addr0.
rewrite eigenvalue_root_char; apply/negP => /factor_theorem[v eq_chi].
(* With a common root, both sequences would obey one recurrence of order 2r - 1. *)
have mon_v : v \is monic by rewrite -(monicMr _ (monicXsubC z)) -eq_chi char_poly_monic.
have sv : size v = r.
  have := size_char_poly M.
  by rewrite eq_chi size_Mmonic ?monic_neq0 ?monicXsubC // size_XsubC addn2 => -[].
have /monicP top : v * p \is monic by rewrite monicMl.
have size_vp : size (v * p) = (r + r)%N by rewrite size_Mmonic ?monic_neq0 // sv sp addnS.
have /eqP : form (moments M c x) (v * p) - form m (v * p) = 0.
  rewrite (@form_multiple _ m) // subr0 eq_p mulrCA -eq_chi form_multiple // => k _.
  exact: char_poly_obeyed.
rewrite -sumrB; under eq_bigr => k _ do rewrite agree -?size_vp // -mulrBr addrC addKr -size_vp.
rewrite (monic_size (introT monicP top)) big_ord_recr big1 /= => [|k _]; last first.
  by rewrite eqSS ltn_eqF ?mulr0.
by rewrite eqxx add0r mulr1 -lead_coefE top oner_eq0.
Qed.

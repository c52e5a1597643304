(** "Almost surely, the support is the set of eigenvalues that pass the PBH test."

    The exceptions are at most n hyperplanes of initial states. Over the reals they have measure 0,
    but no measure is defined here. *)

Set Warnings "-notation-overridden,-ambiguous-paths".
From mathcomp Require Import all_ssreflect ssralg zmodp poly polydiv matrix mxalgebra mxpoly.
From mathcomp Require Import ssrnum.
From Lapspec Require Import Recurrences Networks Recovery.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Section Observability.
Variables (F : fieldType) (n : nat).
Implicit Types (M U : 'M[F]_n) (lambda c h : 'rV[F]_n) (x v : 'cV[F]_n).

(** * Definitions *)

(** The PBH test as the paper uses it, mode by mode: c sees some eigenvector of z. *)
Definition observable M c z := exists2 v : 'cV_n, M *m v = z *: v & c *m v != 0.

(** x lies on none of the hyperplanes h x = 0. *)
Definition avoids (planes : seq 'rV[F]_n) x := all (fun h => h *m x != 0) planes.

(** The row that takes x to the weight of z, and those of these rows that are not 0. *)
Definition normal U lambda c z :=
  \row_i (if lambda 0 i == z then (c *m U) 0 i else 0) *m invmx U.
Definition exceptions U lambda c :=
  [seq h <- [seq normal U lambda c (lambda 0 i) | i : 'I_n] | h != 0].

(** * The weight is a linear form in the initial state *)

Lemma scalar_eq0 (a : 'M[F]_1) : (a == 0) = (a 0 0 == 0).
Proof. by apply/eqP/eqP => [->|zero]; [|apply/rowP => i; rewrite ord1]; rewrite mxE. Qed.

Lemma weightE U lambda c x z : weight U lambda c x z = (normal U lambda c z *m x) 0 0.
Proof.
rewrite -mulmxA mxE [LHS]big_mkcond; apply: eq_bigr => i _; rewrite [X in _ = X * _]mxE.
by case: ifP; rewrite ?mul0r.
Qed.

Section Diagonal.
Variables (M U : 'M[F]_n) (lambda : 'rV[F]_n).
Hypothesis diagonal : diagonalises M U lambda.

Lemma eigenvector_coordinates (w : 'cV_n) z :
  M *m (U *m w) = z *: (U *m w) <-> forall i, lambda 0 i != z -> w i 0 = 0.
Proof.
have [regular ->] := diagonal; rewrite -!mulmxA mulKmx // scalemxAr mul_diag_mx.
split=> [/(can_inj (mulKmx regular))/colP eigen i other|zero].
  by have /eqP := eigen i; rewrite !mxE -subr_eq0 -mulrBl mulf_eq0 subr_eq0 (negPf other) => /eqP.
congr (_ *m _); apply/colP => i; rewrite !mxE.
by have [->|/zero->] := eqVneq (lambda 0 i) z; rewrite ?mulr0.
Qed.

Lemma eigenvector_column i : M *m col i U = lambda 0 i *: col i U.
Proof.
rewrite colE; apply/eigenvector_coordinates => j; rewrite mxE.
by have [->|] := eqVneq j i; rewrite ?eqxx.
Qed.

Lemma observable_column c z : observable M c z <-> exists2 i, lambda 0 i = z & (c *m U) 0 i != 0.
Proof.
have [regular _] := diagonal; split=> [[v]|[i <- seen]]; last first.
  by exists (col i U); rewrite ?eigenvector_column // colE mulmxA -colE scalar_eq0 mxE.
rewrite -(mulKVmx regular v) => /eigenvector_coordinates zero.
rewrite [c *m _]mulmxA scalar_eq0 mxE.
have [i /andP[/eqP mode seen]|none] := pickP (fun i => (lambda 0 i == z) && ((c *m U) 0 i != 0)).
  by exists i.
rewrite big1 ?eqxx // => i _.
by have /nandP[/zero->|/negPn/eqP->] := negbT (none i); rewrite ?mulr0 ?mul0r.
Qed.

Lemma observable_normal c z : observable M c z <-> normal U lambda c z != 0.
Proof.
have [regular _] := diagonal; rewrite mulmx_free_eq0 ?row_free_unit ?unitmx_inv //.
split=> [/observable_column[i mode seen]|/matrix0Pn[k [i]]].
  by apply/matrix0Pn; exists 0, i; rewrite mxE mode eqxx.
rewrite mxE; case: ifP => [/eqP mode seen|]; last by rewrite eqxx.
by apply/observable_column; exists i.
Qed.

(** An eigenvalue that fails the test has weight 0 from every initial state. *)
Theorem visible_is_observable c x z : weight U lambda c x z != 0 -> observable M c z.
Proof.
rewrite weightE => shown; apply/observable_normal.
by apply: contra_neq shown => ->; rewrite mul0mx mxE.
Qed.

Lemma avoids_exceptions c x :
  avoids (exceptions U lambda c) x <-> forall z, observable M c z -> weight U lambda c x z != 0.
Proof.
rewrite /avoids all_filter all_map; split=> [/allP off z seen|shown].
  have /observable_column[i mode _] := seen; rewrite weightE -scalar_eq0 -mode.
  by apply: (implyP (off i (mem_enum _ i))); apply/observable_normal; rewrite mode.
by apply/allP => i _; apply/implyP => /observable_normal/shown; rewrite weightE -scalar_eq0.
Qed.

(** Theorem 3 finds exactly the eigenvalues that pass the test if, and only if, the initial state
    avoids certain hyperplanes. There are at most n, and they depend only on M and c. *)
Theorem almost_surely c : exists planes,
  [/\ (size planes <= n)%N, 0 \notin planes & forall x, avoids planes x <->
      forall z, root (estimate n (mkseq (moments M c x) (2 * n))) z <-> observable M c z].
Proof.
exists (exceptions U lambda c); split=> [||x].
- by rewrite size_filter (leq_trans (count_size _ _)) // size_image card_ord.
- by rewrite mem_filter eqxx.
have roots z := estimate_roots c x z diagonal (leqnn _).
split=> [/avoids_exceptions shown z|same]; last by apply/avoids_exceptions => z /same/roots.
by split=> [/roots/visible_is_observable|/shown/roots].
Qed.

(** * The test as a rank

    Textbooks ask that zI - M, with the row c below it, have rank n. That means that c sees every
    eigenvector of z. *)

Lemma full_rank_sees c z :
  \rank (col_mx (z%:M - M) c) = n <-> forall v, M *m v = z *: v -> c *m v = 0 -> v = 0.
Proof.
have kernel v : col_mx (z%:M - M) c *m v == 0 = (M *m v == z *: v) && (c *m v == 0).
  by rewrite mul_col_mx col_mx_eq0 mulmxBl mul_scalar_mx subr_eq0 eq_sym.
split=> [/eqP/row_full_inj one_one v eigen unseen|sees].
  by apply: one_one; apply/eqP; rewrite mulmx0 kernel eigen unseen !eqxx.
rewrite -mxrank_tr; apply/eqP/inj_row_free => w /(congr1 trmx)/eqP.
rewrite trmx_mul trmxK trmx0 kernel => /andP[/eqP eigen /eqP/(sees _ eigen) zero].
by rewrite -[w]trmxK zero trmx0.
Qed.

(** The two tests agree on a simple eigenvalue. *)
Theorem rank_test_simple c i : (forall j, lambda 0 j = lambda 0 i -> j = i) ->
  observable M c (lambda 0 i) <-> \rank (col_mx ((lambda 0 i)%:M - M) c) = n.
Proof.
have [regular _] := diagonal; move=> simple.
split=> [/observable_column[_ /simple-> seen]|/full_rank_sees sees].
  apply/full_rank_sees => v; rewrite -(mulKVmx regular v); move: (invmx U *m v) => w.
  move/eigenvector_coordinates => zero; have others j : j != i -> w j 0 = 0.
    by move=> other; apply/zero/(contra_neq (simple j)).
  move/eqP; rewrite mulmxA scalar_eq0 mxE (bigD1 i) //= big1 => [|j /others->]; last exact: mulr0.
  rewrite addr0 mulf_eq0 (negPf seen) => /eqP own; suff -> : w = 0 by rewrite mulmx0.
  by apply/colP => j; rewrite mxE; have [->|/others] := eqVneq j i.
exists (col i U); first exact: eigenvector_column.
apply/eqP => /(sees _ (eigenvector_column i)); rewrite colE.
by move/(canRL (mulKmx regular))/colP/(_ i)/eqP; rewrite mulmx0 !mxE !eqxx oner_eq0.
Qed.

(** A repeated eigenvalue always fails the rank test, even if it is visible. So the paper's claim
    needs the test by modes. *)
Theorem rank_test_repeated c i j : i != j -> lambda 0 j = lambda 0 i ->
  \rank (col_mx ((lambda 0 i)%:M - M) c) <> n.
Proof.
have [regular _] := diagonal; move=> distinct repeated /full_rank_sees sees.
have blind (a b : F) : a * (c *m U) 0 i + b * (c *m U) 0 j = 0 -> a = 0 /\ b = 0.
  pose w : 'cV_n := a *: delta_mx i 0 + b *: delta_mx j 0; move=> unseen.
  suff /(canRL (mulKmx regular))/colP zero : U *m w = 0.
    move: (zero i) (zero j); rewrite mulmx0 !mxE !eqxx [j == i]eq_sym (negPf distinct).
    by rewrite !mulr1 !mulr0 addr0 add0r.
  apply: sees; last first.
    by apply/eqP; rewrite mulmxA mulmxDr -!scalemxAr -!colE scalar_eq0 -[X in _ == X]unseen !mxE.
  rewrite [U *m w]mulmxDr -!scalemxAr -!colE mulmxDr -!scalemxAr !eigenvector_column repeated.
  by rewrite scalerDr !scalerA ![_ * lambda 0 i]mulrC.
have [|unseen _] := blind ((c *m U) 0 j) (- (c *m U) 0 i); first by rewrite mulNr mulrC subrr.
by have [|_ /eqP] := blind 0 1; rewrite ?oner_eq0 // unseen mul0r mulr0 addr0.
Qed.

End Diagonal.
End Observability.

(** Over Q, R, C and the like, finitely many hyperplanes leave some state over. *)
Theorem some_state_avoids (F : numFieldType) n (planes : seq 'rV[F]_n) :
  0 \notin planes -> exists x, avoids planes x.
Proof.
(* Take x = (1, t, t^2, ...) for a whole number t that is no root of any row's polynomial. *)
move=> proper; pose p := \prod_(h <- planes) rVpoly h.
have p0 : p != 0.
  rewrite prodf_seq_neq0; apply/allP => h /=; apply: contraTneq => zero.
  by rewrite -[h]rVpolyK zero linear0.
have /allPn[t _] : ~~ all (root p) (mkseq (fun k => k%:R) (size p)).
  apply/negP => /(max_poly_roots p0); rewrite size_mkseq ltnn mkseq_uniq => [/(_ isT)|a b] //.
  by move/eqP; rewrite eqr_nat => /eqP.
rewrite rootE horner_prod prodf_seq_neq0 => off; exists (\col_i t ^+ i).
apply: sub_all off => h /=; rewrite scalar_eq0 mxE (@horner_coef_wide _ n) ?size_poly //.
by congr (_ != 0); apply: eq_bigr => i _; rewrite coef_rVpoly_ord mxE.
Qed.

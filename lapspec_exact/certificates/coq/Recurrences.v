(** Linear recurrences of a sequence m_0, m_1, ... over any field.

    MathComp writes [p`_i] for a coefficient, and [size p] for their number, which is the degree
    plus one. [r.+1] is r + 1, [p %| q] is "p divides q", and [unitmx] are the regular matrices. *)

Set Warnings "-notation-overridden,-ambiguous-paths".
From mathcomp Require Import all_ssreflect ssralg zmodp poly polydiv matrix mxalgebra mxpoly.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory.
Local Open Scope ring_scope.

Section Recurrences.
Variable F : fieldType.
Implicit Types (p q : {poly F}) (m : nat -> F).

(** * Definitions *)

(** What is left when the recurrence of p is tried at m_k: p_0 m_k + ... + p_r m_(k+r). *)
Definition residual p m k := \sum_(i < size p) p`_i * m (k + i)%N.

(** The recurrence holds for ever. *)
Definition obeys p m := forall k, residual p m k = 0.

(** The recurrence holds wherever it needs only the first N terms. *)
Definition fits p m N := forall k, (k + size p <= N)%N -> residual p m k = 0.

(** p is monic, its recurrence holds for ever, and none of lower order does. *)
Definition shortest p m :=
  [/\ p \is monic, obeys p m & forall q, q \is monic -> obeys q m -> (size p <= size q)%N].

(** p is monic and fits N terms, and nothing else of its order or lower fits them. *)
Definition shortest_fit p m N :=
  [/\ p \is monic, fits p m N
    & forall q, q \is monic -> (size q <= size p)%N -> fits q m N -> q = p].

(** The r by r Hankel matrix, which holds m_0 to m_(2r-2). *)
Definition hankel m r : 'M[F]_r := \matrix_(i, j) m (i + j)%N.

(** The polynomial of the paper's Theorem 3: x^r + alpha_(r-1) x^(r-1) + ... + alpha_0, where
    alpha = -H^(-1) (m_r, ..., m_(2r-1)). *)
Definition prony m r : {poly F} :=
  let alpha := - (invmx (hankel m r) *m \col_i m (r + i)%N) in 'X^r + rVpoly alpha^T.

(** * The linear form that sends x^k to m_k

    A recurrence holds just if this form vanishes on the multiples of its polynomial. *)

Definition form m p := \sum_(i < size p) p`_i * m i.

Lemma form_wide m p N : (size p <= N)%N -> form m p = \sum_(i < N) p`_i * m i.
Proof.
move=> le_pN; rewrite /form (big_ord_widen N (fun i => p`_i * m i)) // big_mkcond.
by apply: eq_bigr => i _; case: ltnP => // /(nth_default 0)->; rewrite mul0r.
Qed.

Lemma form0 m : form m 0 = 0.
Proof. by rewrite /form size_poly0 big_ord0. Qed.

Lemma formD m p q : form m (p + q) = form m p + form m q.
Proof.
rewrite !(@form_wide _ _ (maxn (size p) (size q))) ?size_add ?leq_maxl ?leq_maxr //.
by rewrite -big_split; apply: eq_bigr => i _; rewrite coefD mulrDl.
Qed.

Lemma formZ m a p : form m (a *: p) = a * form m p.
Proof.
rewrite (form_wide _ (size_scale_leq a p)) mulr_sumr.
by apply: eq_bigr => i _; rewrite coefZ mulrA.
Qed.

Lemma formXn m k : form m 'X^k = m k.
Proof.
rewrite /form size_polyXn big_ord_recr big1 /= => [|i _]; rewrite coefXn.
  by rewrite eqxx mul1r add0r.
by rewrite ltn_eqF // mul0r.
Qed.

Lemma formM m p q : form m (q * p) = \sum_(k < size q) q`_k * form m ('X^k * p).
Proof.
rewrite -{1}[q]coefK poly_def mulr_suml (big_morph _ (formD m) (form0 m)).
by apply: eq_bigr => k _; rewrite -scalerAl formZ.
Qed.

Lemma residualE p m k : residual p m k = form m ('X^k * p).
Proof. by rewrite mulrC formM; apply: eq_bigr => i _; rewrite -exprD formXn addnC. Qed.

Lemma form_multiple m p q :
  (forall k, (k < size q)%N -> residual p m k = 0) -> form m (q * p) = 0.
Proof. by move=> zero; rewrite formM big1 // => k _; rewrite -residualE zero ?mulr0. Qed.

Lemma obeys_multiple m p q : obeys p m -> obeys (q * p) m.
Proof. by move=> pm k; rewrite residualE mulrA form_multiple. Qed.

Lemma residual_mod m p q k : obeys p m -> residual (q %% p) m k = residual q m k.
Proof.
move=> pm; rewrite {2}(divp_eq q p) !residualE mulrDr formD mulrA.
by rewrite (@form_multiple _ p) ?add0r.
Qed.

Lemma size_mod p q r : size p = r.+1 -> (size (q %% p)%R <= r)%N.
Proof. by move=> sp; rewrite -ltnS -sp ltn_modp -size_poly_gt0 sp. Qed.

(** A recurrence of order r gives each later term from r consecutive ones. *)
Lemma later_term m p r k i : obeys p m -> size p = r.+1 ->
  m (k + i)%N = \sum_(j < r) ('X^i %% p)`_j * m (k + j)%N.
Proof.
move=> pm sp; rewrite -(form_wide (fun j => m (k + j)%N)) ?size_mod //.
by rewrite -[RHS]/(residual _ m k) residual_mod // residualE -exprD formXn.
Qed.

(** If m obeys some recurrence of order n, then residuals that start with n zeros stay zero. *)
Lemma zeros_persist m p q n : obeys p m -> size p = n.+1 ->
  (forall k, (k < n)%N -> residual q m k = 0) -> obeys q m.
Proof.
move=> pm sp zero k; rewrite residualE (divp_eq 'X^k p) mulrDl formD mulrAC.
rewrite (@form_multiple _ p) // add0r form_multiple // => i lt_i.
exact/zero/(leq_trans lt_i)/size_mod.
Qed.

(** * The shortest recurrence *)

Lemma monic_multiple m q : q != 0 -> obeys q m ->
  exists p, [/\ p \is monic, obeys p m & size p = size q].
Proof.
rewrite -lead_coef_eq0 => q0 qm; exists ((lead_coef q)^-1 *: q); split.
- by rewrite monicE lead_coefZ mulVf.
- by rewrite -mul_polyC; apply: obeys_multiple.
- by rewrite size_scale ?invr_eq0.
Qed.

Lemma shorter_is_zero m p q : shortest p m -> obeys q m -> (size q < size p)%N -> q = 0.
Proof.
case=> _ _ least qm; apply: contraTeq => /monic_multiple/(_ qm)[u [mon_u um <-]].
by rewrite -leqNgt least.
Qed.

(** The recurrences that hold are exactly the multiples of the shortest. *)
Theorem shortest_divides m p q : shortest p m -> obeys q m <-> p %| q.
Proof.
move=> short; have [/monic_neq0 p0 pm _] := short.
split=> [qm|/dvdpP[u ->]]; last exact: obeys_multiple.
apply/modp_eq0P/(shorter_is_zero short); last by rewrite ltn_modp.
by move=> k; rewrite residual_mod.
Qed.

Lemma shortest_unique m p q : shortest p m -> shortest q m -> p = q.
Proof.
move=> sp sq; have [[mon_p pm _] [mon_q qm _]] := (sp, sq).
apply/eqP; rewrite -eqp_monic //; apply/andP.
by split; [apply/(shortest_divides _ sp) | apply/(shortest_divides _ sq)].
Qed.

(** * Hankel matrices *)

Lemma hankel_residual m r (v : 'rV_r) j : (v *m hankel m r) 0 j = residual (rVpoly v) m j.
Proof.
rewrite -[RHS]/(form (fun i => m (j + i)%N) _) (form_wide _ (size_poly _ _)) mxE.
by apply: eq_bigr => i _; rewrite coef_rVpoly_ord mxE addnC.
Qed.

Lemma regular_kernel m r q : hankel m r \in unitmx -> (size q <= r)%N ->
  (forall k, (k < r)%N -> residual q m k = 0) -> q = 0.
Proof.
move=> regular sq zero; rewrite -(poly_rV_K sq) -[poly_rV q](mulmxK regular).
suff -> : poly_rV q *m hankel m r = 0 by rewrite mul0mx linear0.
by apply/rowP => j; rewrite hankel_residual poly_rV_K // zero // mxE.
Qed.

Lemma singular_shortens m p r : obeys p m -> size p = r.+1 -> hankel m r \notin unitmx ->
  exists q, [/\ q \is monic, obeys q m & (size q <= r)%N].
Proof.
move=> pm sp; rewrite unitmxE unitfE negbK => /det0P[v v0 kernel].
have [||q [mon_q qm sq]] := @monic_multiple m (rVpoly v).
- by apply: contra_neq v0 => zero; rewrite -[v]rVpolyK zero linear0.
- apply: (zeros_persist pm sp) => k lt_kr.
  by rewrite -(hankel_residual m v (Ordinal lt_kr)) kernel mxE.
by exists q; rewrite sq size_poly.
Qed.

(** A recurrence of order r is the shortest just if the r by r Hankel matrix is regular. *)
Lemma shortest_regular m p r : p \is monic -> obeys p m -> size p = r.+1 ->
  shortest p m <-> hankel m r \in unitmx.
Proof.
move=> mon_p pm sp; split=> [[_ _ least]|regular].
  apply: contraT => /(singular_shortens pm sp)[q [mon_q qm]].
  by rewrite leqNgt -sp least.
split=> // q /monic_neq0 q0 qm; rewrite sp ltnNge; apply: contra q0 => sq.
exact/eqP/(regular_kernel regular).
Qed.

Lemma monic_size p : p \is monic -> size p = (size p).-1.+1.
Proof. by move/monic_neq0/polySpred. Qed.

Lemma shortest_exists m q : q \is monic -> obeys q m -> exists p, shortest p m.
Proof.
have [n] := ubnP (size q); elim: n q => // n IH q lt_qn mon_q qm.
have sq := monic_size mon_q; have [regular|] := boolP (hankel m (size q).-1 \in unitmx).
  by exists q; apply/(shortest_regular mon_q qm sq).
case/(singular_shortens qm sq) => u [mon_u um su]; apply: (IH u) => //.
by rewrite sq ltnS in lt_qn; apply: leq_ltn_trans lt_qn.
Qed.

(** The order of the shortest recurrence is the rank of every Hankel matrix that is large enough. *)
Theorem order_is_rank m p r N :
  shortest p m -> size p = r.+1 -> (r <= N)%N -> \rank (hankel m N) = r.
Proof.
move=> short sp le_rN; have [mon_p pm _] := short; apply/eqP; rewrite eqn_leq.
apply/andP; split.
  suff -> : hankel m N = \matrix_(i < N, k < r) ('X^i %% p)`_k *m \matrix_(k, j) m (j + k)%N.
    exact: mulmx_max_rank.
  apply/matrixP => i j; rewrite !mxE addnC (later_term _ _ pm sp).
  by apply: eq_bigr => k _; rewrite !mxE.
have /(shortest_regular mon_p pm sp)/mxrank_unit{1}<- := short.
have -> : hankel m r = rowsub (widen_ord le_rN) (rowsub (widen_ord le_rN) (hankel m N))^T.
  by apply/matrixP => i j; rewrite !mxE addnC.
by rewrite (leq_trans (mxrankS (rowsub_sub _ _))) // mxrank_tr mxrankS ?rowsub_sub.
Qed.

(** * What finitely many terms decide *)

Lemma fits_2r m p r N k : fits p m N -> (size p <= r.+1)%N -> (2 * r <= N)%N -> (k < r)%N ->
  residual p m k = 0.
Proof.
move=> fit sp le_rN lt_kr; apply/fit/(leq_trans _ le_rN).
by rewrite mul2n -addnn (leq_trans (leq_add (leqnn k) sp)) // addnS ltn_add2r.
Qed.

Lemma regular_fit m p r N : p \is monic -> size p = r.+1 -> (2 * r <= N)%N ->
  fits p m N -> hankel m r \in unitmx -> shortest_fit p m N.
Proof.
move=> mon_p sp le_rN fit regular; split=> // q mon_q; rewrite sp => sq fit_q.
suff /eqP : q + (- q`_r) *: p = 0.
  rewrite scaleNr subr_eq0 => /eqP eq_q; move/monicP: mon_q.
  by rewrite {1}eq_q lead_coefZ (monicP mon_p) mulr1 => one; rewrite eq_q one scale1r.
apply: (regular_kernel regular) => [|k lt_kr].
  apply/leq_sizeP => j; rewrite coefD coefZ leq_eqVlt => /predU1P[<-|lt_rj].
    by move/monicP: mon_p; rewrite lead_coefE sp => ->; rewrite mulr1 subrr.
  by rewrite ![_`_j]nth_default ?sp ?(leq_trans sq) // mulr0 addr0.
rewrite residualE mulrDr -scalerAr formD formZ -!residualE.
by rewrite !(@fits_2r _ _ r N) ?sp // mulr0 addr0.
Qed.

(** 2r terms fix the shortest recurrence, of order r: nothing else as short fits them, the Hankel
    matrix is regular, and the paper's formula gives the polynomial. *)
Theorem two_r_moments m p r : shortest p m -> size p = r.+1 ->
  [/\ shortest_fit p m (2 * r), hankel m r \in unitmx & prony m r = p].
Proof.
move=> short sp; have [mon_p pm _] := short.
have /(shortest_regular mon_p pm sp) regular := short.
have top : p`_r = 1 by move/monicP: mon_p; rewrite lead_coefE sp.
split=> //; first by apply: (regular_fit mon_p sp) => // k.
rewrite /prony; have -> : \col_i m (r + i)%N = hankel m r *m - (poly_rV p)^T.
  apply/colP => i; apply/eqP; rewrite mulmxN !mxE -addr_eq0 addrC -[X in _ == X](pm i).
  rewrite /residual sp big_ord_recr /= top mul1r addnC; apply/eqP; congr (_ + _).
  by apply: eq_bigr => j _; rewrite !mxE mulrC.
rewrite mulKmx // opprK trmxK; apply/polyP => j; rewrite coefD coefXn coef_rVpoly.
case: insubP => [i lt_jr eq_ij|]; first by rewrite ltn_eqF // add0r mxE eq_ij.
by rewrite addr0; case: ltngtP => // [lt_rj|->] _; rewrite ?top // nth_default ?sp.
Qed.

(** Terms that fit a recurrence can be continued so that it holds for ever. *)
Lemma continuation m p N : p \is monic -> fits p m N ->
  exists2 m', obeys p m' & forall k, (k < N)%N -> m' k = m k.
Proof.
move=> mon_p fit; exists (fun k => form m ('X^k %% p)) => [k|k lt_kN].
  transitivity (form m (('X^k * p) %% p)); last by rewrite modp_mull form0.
  rewrite -[X in 'X^k * X]coefK poly_def mulr_sumr.
  rewrite (big_morph _ (modpD p) (mod0p p)) (big_morph _ (formD m) (form0 m)).
  by apply: eq_bigr => i _; rewrite -scalerAr modpZl formZ exprD.
rewrite -[RHS]formXn {2}(divp_eq 'X^k p) formD form_multiple ?add0r // => i.
rewrite size_divp ?monic_neq0 // size_polyXn ltn_subRL addnC => lt_ik.
by apply/fit/(leq_trans _ lt_kN); rewrite (monic_size mon_p) addnS.
Qed.

End Recurrences.

(** A network x[k+1] = M x[k] with the output y[k] = c x[k], for any size n and any field.

    [*m] is the matrix product. c is a row and x a column, so [(c *m x) 0 0] is their product as a
    number. "The paper" is Hayhoe, Barreras and Preciado, arXiv:1912.03177. It numbers its
    lemmas and theorems together: Lemma 1, Lemma 2, Theorem 3 and Theorem 4. *)

Set Warnings "-notation-overridden,-ambiguous-paths".
From mathcomp Require Import all_ssreflect ssralg zmodp poly polydiv matrix mxalgebra mxpoly.
From Lapspec Require Import Recurrences.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory.
Local Open Scope ring_scope.

Section Networks.
Variables (F : fieldType) (n : nat).
Implicit Types (M G : 'M[F]_n) (c : 'rV[F]_n) (x : 'cV[F]_n) (p : {poly F}).

(** * Definitions *)

(** The state M^k x, and the moment m_k = c M^k x. *)
Definition state M x k := iter k (mulmx M) x.
Definition moments M c x k := (c *m state M x k) 0 0.

(** From the adjacency matrix G: L = D - G, and W = D^(-1) G, the paper's normalized Laplacian.
    MathComp has 1/0 = 0, so a node of degree 0 gets a row of zeros in W. *)
Definition degree G i := \sum_j G i j.
Definition laplacian G := diag_mx (\row_i degree G i) - G.
Definition walk G := \matrix_(i, j) (G i j / degree G i).

(** p is the polynomial of the visible eigenvalues: the shortest recurrence of the moments, a
    divisor of the characteristic polynomial, with only eigenvalues as roots. *)
Definition visible p M c x :=
  [/\ shortest p (moments M c x), p %| char_poly M & forall z, root p z -> eigenvalue M z].

(** * The n + r rule *)

(** Cayley-Hamilton: the moments obey the characteristic polynomial. *)
Lemma char_poly_obeyed M c x : obeys (char_poly M) (moments M c x).
Proof.
rewrite /moments /state => k; case: n M c x => [|n'] M c x.
  by apply: big1 => i _; rewrite mxE big_ord0 mulr0.
have power j : iter j (mulmx M) x = M ^+ j *m x.
  by elim: j => [|j /= ->]; rewrite ?mul1mx // exprS mulmxA.
transitivity ((c *m (horner_mx M ('X^k * char_poly M) *m x)) 0 0); last first.
  by rewrite rmorphM /= Cayley_Hamilton mulr0 mul0mx mulmx0 mxE.
rewrite -[X in 'X^k * X]coefK poly_def mulr_sumr linear_sum mulmx_suml mulmx_sumr summxE.
apply: eq_bigr => i _; rewrite -scalerAr -exprD linearZ /= rmorphX /= horner_mx_X.
by rewrite -scalemxAl -scalemxAr [RHS]mxE power.
Qed.

(** With n nodes, a recurrence of order r that fits n + r moments fits for ever. *)
Theorem n_plus_r M c x p r N : size p = r.+1 -> (n + r <= N)%N ->
  fits p (moments M c x) N -> obeys p (moments M c x).
Proof.
move=> sp enough fit; apply: (zeros_persist (char_poly_obeyed M c x) (size_char_poly M)).
by move=> k lt_kn; apply/fit/(leq_trans _ enough); rewrite sp addnS ltn_add2r.
Qed.

(** The shortest recurrence divides the characteristic polynomial, so each root is an eigenvalue. *)
Theorem roots_are_eigenvalues M c x p : shortest p (moments M c x) ->
  p %| char_poly M /\ forall z, root p z -> eigenvalue M z.
Proof.
move=> short; have /(shortest_divides _ short) divides := char_poly_obeyed M c x.
by split=> // z; rewrite eigenvalue_root_char -!dvdp_XsubCl => /dvdp_trans->.
Qed.

(** What the status "proved" means: the shortest fit to n + r moments is the visible polynomial. *)
Theorem proved_is_visible M c x p r N : size p = r.+1 -> (n + r <= N)%N ->
  shortest_fit p (moments M c x) N -> visible p M c x.
Proof.
move=> sp enough [mon_p fit unique].
suff short : shortest p (moments M c x) by have [] := roots_are_eigenvalues short.
split=> [||q mon_q qm] //; first exact: n_plus_r sp enough fit.
by have [le_qp|/ltnW] := leqP (size q) (size p); rewrite // (unique q mon_q le_qp) // => k.
Qed.

(** The paper's recipe works for every M, diagonalisable or not: with r the rank of the n by n
    Hankel matrix, the r by r one is regular, and the formula gives the visible polynomial. *)
Theorem prony_is_visible M c x :
  let m := moments M c x in let r := \rank (hankel m n) in
  [/\ hankel m r \in unitmx, size (prony m r) = r.+1 & visible (prony m r) M c x].
Proof.
have [p short] := shortest_exists (char_poly_monic M) (char_poly_obeyed M c x).
have [/monic_size sp _ least] := short; have [divides roots] := roots_are_eigenvalues short.
have := least _ (char_poly_monic M) (char_poly_obeyed M c x); rewrite size_char_poly sp => le_rn.
by rewrite /= (order_is_rank short sp le_rn); have [_ regular ->] := two_r_moments short sp.
Qed.

(** * The paper's Theorem 3 *)

Section Modes.
(** M = U diag(lambda) U^(-1). An eigenvalue may be repeated. *)
Variables (M U : 'M[F]_n) (lambda : 'rV[F]_n) (c : 'rV[F]_n) (x : 'cV[F]_n).

Definition diagonalises := U \in unitmx /\ M = U *m diag_mx lambda *m invmx U.

(** The paper's omega_i; the weight of z, which sums them over its eigenspace; and the list of the
    distinct eigenvalues whose weight is not zero. *)
Definition omega i := (c *m U) 0 i * (invmx U *m x) i 0.
Definition weight z := \sum_(i | lambda 0 i == z) omega i.
Definition support_list := [seq z <- undup (codom (lambda 0)) | weight z != 0].

Hypothesis diagonal : diagonalises.

(** The outputs are the moments of the paper's spectral measure. *)
Theorem moments_modes k : moments M c x k = \sum_i omega i * lambda 0 i ^+ k.
Proof.
have [regular eq_M] := diagonal; rewrite /moments.
suff -> : state M x k = U *m \col_i ((invmx U *m x) i 0 * lambda 0 i ^+ k).
  by rewrite mulmxA mxE; apply: eq_bigr => i _; rewrite [X in _ * X = _]mxE mulrA.
elim: k => [|k /= ->].
  by rewrite -[LHS](mulKVmx regular); congr (_ *m _); apply/colP => i; rewrite [RHS]mxE mulr1.
rewrite eq_M -!mulmxA mulKmx // mul_diag_mx; congr (_ *m _).
by apply/colP => i; rewrite !mxE exprS mulrCA.
Qed.

Lemma in_support z : (z \in support_list) = (weight z != 0).
Proof.
rewrite mem_filter mem_undup andb_idr //; apply: contraR => absent.
by rewrite /weight big1 // => i /eqP eq_z; rewrite -eq_z codom_f in absent.
Qed.

Lemma form_modes p : form (moments M c x) p = \sum_(z <- support_list) weight z * p.[z].
Proof.
transitivity (\sum_i omega i * p.[lambda 0 i]).
  rewrite /form; under [LHS]eq_bigr do rewrite moments_modes mulr_sumr.
  rewrite exchange_big; apply: eq_bigr => i _; rewrite horner_coef mulr_sumr.
  by apply: eq_bigr => k _; rewrite mulrCA.
rewrite big_filter [RHS]big_rmcond => [|z /negPn/eqP->]; last by rewrite mul0r.
under [RHS]eq_bigr do rewrite mulr_suml big_mkcond.
rewrite exchange_big; apply: eq_bigr => i _.
rewrite (bigD1_seq (lambda 0 i)) ?undup_uniq ?mem_undup ?codom_f //= eqxx big1 ?addr0 // => z.
by rewrite eq_sym => /negPf->.
Qed.

Lemma modes_shortest : shortest (\prod_(z <- support_list) ('X - z%:P)) (moments M c x).
Proof.
have distinct : uniq support_list by rewrite filter_uniq ?undup_uniq.
split=> [|k|q /monic_neq0 q0 qm]; first exact: monic_prod_XsubC.
  rewrite residualE form_modes big1_seq // => z /=.
  by rewrite -root_prod_XsubC hornerM => /rootP->; rewrite !mulr0.
rewrite size_prod_XsubC max_poly_roots //; apply/allP => z in_z.
(* Multiply q by a polynomial that vanishes at every other mode. *)
pose others := \prod_(w <- rem z support_list) ('X - w%:P).
have /eqP : form (moments M c x) (others * q) = 0 by apply: form_multiple.
rewrite form_modes (big_rem z) //= big1_seq => [|w /=]; last first.
  by rewrite -root_prod_XsubC hornerM => /rootP->; rewrite mul0r mulr0.
rewrite addr0 hornerM !mulf_eq0 -!rootE root_prod_XsubC mem_rem_uniqF //=.
by move: in_z; rewrite in_support => /negPf->.
Qed.

End Modes.

(** Lemma 2 and Theorem 3. The rank r of the n by n Hankel matrix counts the eigenvalues of non-zero
    weight, the r by r one is regular, and the formula's roots are exactly those eigenvalues. *)
Theorem theorem_3 M U lambda c x : diagonalises M U lambda ->
  let y := moments M c x in let r := \rank (hankel y n) in
  [/\ r = size (support_list U lambda c x), hankel y r \in unitmx
    & forall z, root (prony y r) z <-> weight U lambda c x z != 0].
Proof.
move=> /(modes_shortest c x) modes; have /= [regular + [short _ _]] := prony_is_visible M c x.
rewrite (shortest_unique short modes) size_prod_XsubC => -[eq_r].
by split=> // z; rewrite root_prod_XsubC in_support.
Qed.

End Networks.

(** The name that release 0.2.0 gave this theorem. *)
Notation theorem_1 := theorem_3 (only parsing).

(** Terms that fit a recurrence of order r are the first moments of some r by r matrix. *)
Lemma realisation (F : fieldType) (m : nat -> F) (p : {poly F}) r N :
  p \is monic -> size p = r.+1 -> fits p m N ->
  exists (M : 'M_r) c x, forall k, (k < N)%N -> moments M c x k = m k.
Proof.
move=> mon_p sp /(continuation mon_p)[m' pm agree].
pose M : 'M_r := \matrix_(i, j) ('X^(i.+1) %% p)`_j.
exists M, (\row_j ('X^0 %% p)`_j), (\col_i m' i) => k /agree<-.
have window : state M (\col_i m' i) k = \col_i m' (k + i)%N.
  elim: k => //= k ->; apply/colP => i; rewrite !mxE addSnnS (later_term _ _ pm sp).
  by apply: eq_bigr => j _; rewrite !mxE.
rewrite /moments window mxE -[k in RHS]addn0 (later_term _ _ pm sp).
by apply: eq_bigr => j _; rewrite !mxE.
Qed.

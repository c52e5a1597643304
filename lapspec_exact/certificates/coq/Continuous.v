(** Continuous time: dx/dt = -Mx, sampled with the period tau.

    The exponential is any injective map E that turns sums into products. Its values may lie in a
    larger field K, into which f embeds the field of M. For the real exponential, both fields are
    the reals and f is the identity. Nothing here is about limits or differential equations. *)

Set Warnings "-notation-overridden,-ambiguous-paths".
From mathcomp Require Import all_ssreflect ssralg zmodp poly polydiv matrix mxalgebra mxpoly.
From mathcomp Require Import ssrnum mxtens.
From Lapspec Require Import Recurrences Networks Agents Recovery Observability Undirected.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Definition exponential (F K : fieldType) (E : F -> K) :=
  injective E /\ forall a b, E (a + b) = E a * E b.

Section Continuous.
Variables (F K : fieldType) (f : {rmorphism F -> K}) (E : F -> K) (n : nat).
Implicit Types (M U : 'M[F]_n) (lambda c : 'rV[F]_n) (x : 'cV[F]_n) (t tau : F).

(** * Definitions *)

(** e^(-Mt) = U e^(-Lambda t) U^(-1), as in the paper, and the output y(t) = c e^(-Mt) x. *)
Definition flow U lambda t := with_spectrum (map_mx f U) (\row_i E (- (lambda 0 i * t))).
Definition signal U lambda c x t := (map_mx f c *m (flow U lambda t *m map_mx f x)) 0 0.

(** The roots of p are exactly the e^(-z tau) for the eigenvalues z of non-zero weight, and the
    logarithm of each root gives one such z and no other value. *)
Definition shows (p : {poly K}) U lambda c x tau :=
  (forall w, root p w -> exists z, w = E (- (z * tau))) /\
  forall z, root p (E (- (z * tau))) <-> weight U lambda c x z != 0.

(** * The flow depends on M alone, and not on the choice of eigenvectors *)

Lemma flow_eigenvector M U lambda t z (v : 'cV_n) : diagonalises M U lambda -> M *m v = z *: v ->
  flow U lambda t *m map_mx f v = E (- (z * t)) *: map_mx f v.
Proof.
move=> diagonal; have [regular _] := diagonal; rewrite -(mulKVmx regular v).
move: (invmx U *m v) => w /(eigenvector_coordinates diagonal) zero.
rewrite map_mxM -!mulmxA mulKmx ?map_unitmx // scalemxAr mul_diag_mx; congr (_ *m _).
apply/colP => i; rewrite !mxE.
by have [->|/zero->] := eqVneq (lambda 0 i) z; rewrite ?rmorph0 ?mulr0.
Qed.

Theorem flow_unique M U lambda U' lambda' t :
  diagonalises M U lambda -> diagonalises M U' lambda' -> flow U lambda t = flow U' lambda' t.
Proof.
move=> first second; have regular : map_mx f U \in unitmx by rewrite map_unitmx; case: first.
apply/(can_inj (mulmxK regular))/trmx_inj/row_matrixP => i.
rewrite -!tr_col !colE -!(mulmxA (flow _ _ t)) -colE -map_col.
by rewrite !(flow_eigenvector _ _ (eigenvector_column first i)).
Qed.

(** * Samples *)

Hypothesis is_exponential : exponential E.

Lemma exp_neq0 a : E a != 0.
Proof.
have [one_one sums] := is_exponential; apply: contra_neq (succ_neq a) => zero.
by apply: one_one; rewrite sums zero mul0r.
Qed.

Lemma exp_steps a b k : E (a + b *+ k) = E a * E b ^+ k.
Proof.
elim: k => [|k IH]; first by rewrite addr0 mulr1.
by rewrite mulrSr addrA is_exponential.2 IH exprSr mulrA.
Qed.

(** The output is a sum of modes, with the same weights as in discrete time. *)
Theorem signal_modes U lambda c x t :
  signal U lambda c x t = \sum_i f (omega U c x i) * E (- (lambda 0 i * t)).
Proof.
rewrite /signal /flow /with_spectrum -map_invmx -!mulmxA mulmxA -!map_mxM mul_diag_mx mxE.
apply: eq_bigr => i _; rewrite /omega; move: (c *m U) (invmx U *m x) => left right.
by rewrite !mxE rmorphM mulrA mulrAC.
Qed.

(** Theorem 3 and a logarithm give the eigenvalues. The 2n samples may start at any time t. *)
Theorem continuous_theorem_3 U lambda c x t tau : tau != 0 ->
  let y k := signal U lambda c x (t + tau *+ k) in
  shows (estimate n (mkseq y (2 * n))) U lambda c x tau.
Proof.
(* The samples are the moments of a diagonal matrix, with weights that t has rescaled. *)
move=> tau0 y; pose mode z := E (- (z * tau)); pose modes := \row_i mode (lambda 0 i).
pose c' := \row_i (f (omega U c x i) * E (- (lambda 0 i * t))); pose x' : 'cV[K]_n := const_mx 1.
have diagonal : diagonalises (with_spectrum 1%:M modes) 1%:M modes by split; rewrite ?unitmx1.
have omegaE i : omega 1%:M c' x' i = c' 0 i by rewrite /omega invmx1 mulmx1 mul1mx !mxE mulr1.
have /eq_mkseq-> : y =1 moments (with_spectrum 1%:M modes) c' x'.
  move=> k; rewrite /y signal_modes (moments_modes _ _ diagonal); apply: eq_bigr => i _.
  by rewrite omegaE !mxE mulrDr mulrnAr opprD -mulNrn exp_steps mulrA.
have roots w := estimate_roots c' x' w diagonal (leqnn _).
split=> [w /roots/weight_mode[i <-]|z]; first by exists (lambda 0 i); rewrite mxE.
suff rescaled : weight 1%:M modes c' x' (mode z) = f (weight U lambda c x z) * E (- (z * t)).
  by apply: iff_trans (roots _) _; rewrite rescaled mulf_eq0 fmorph_eq0 (negPf (exp_neq0 _)) orbF.
have one_one : injective mode by move=> a b /is_exponential.1/oppr_inj/(mulIf tau0).
rewrite rmorph_sum mulr_suml; apply: eq_big => i; rewrite mxE (inj_eq one_one) // => /eqP<-.
by rewrite omegaE mxE.
Qed.

(** Agents have y(t) = nu(t) c e^(-Mt) x, where nu(t) = gamma e^(At) beta may be any function. A run
    of 2n samples at which nu is not 0, each divided by its nu, gives the eigenvalues. *)
Theorem continuous_agents U lambda c x (nu y : F -> K) t tau : tau != 0 ->
  (forall u, y u = nu u * signal U lambda c x u) ->
  (forall k, (k < 2 * n)%N -> nu (t + tau *+ k) != 0) ->
  let m k := y (t + tau *+ k) / nu (t + tau *+ k) in
  shows (estimate n (mkseq m (2 * n))) U lambda c x tau.
Proof.
move=> tau0 product gains m; have /= := continuous_theorem_3 U lambda c x t tau0.
congr (shows (estimate n _)); apply/eq_in_map => k; rewrite mem_iota /m product => /gains gain.
by rewrite mulrC mulKf.
Qed.

End Continuous.

(** The paper's own setting needs no hypothesis on M. *)
Theorem undirected_continuous (R : rcfType) (K : fieldType) (f : {rmorphism R -> K}) (E : R -> K)
    n (G : 'M[R]_n) tau : exponential E -> undirected G -> tau != 0 ->
  exists U lambda, diagonalises (laplacian G) U lambda /\ forall c x,
  let y k := signal f E U lambda c x (tau *+ k) in
  shows E (estimate n (mkseq y (2 * n))) U lambda c x tau.
Proof.
move=> is_exponential /laplacian_diagonalises[U [lambda diagonal]] tau0; exists U, lambda.
split=> [|c x y]; first exact: diagonal.
have /eq_mkseq-> k : y k = signal f E U lambda c x (0 + tau *+ k) by rewrite add0r.
exact: (continuous_theorem_3 f is_exponential U lambda c x 0 tau0).
Qed.

(** * Why the output of agents is a product *)

(** If A is diagonalisable too, then so is the whole system dx/dt = -(M *t I - I *t A) x, where [*t]
    is the Kronecker product. Its output is gamma e^(At) beta times c e^(-Mt) x. *)
Theorem signal_product (F K : fieldType) (f : {rmorphism F -> K}) E n d (M U : 'M[F]_n) lambda
    (A V : 'M[F]_d) alpha : exponential E -> diagonalises M U lambda -> diagonalises A V alpha ->
  exists W mu, diagonalises (M *t 1%:M - 1%:M *t A) W mu /\
  forall (c : 'rV_n) (x : 'cV_n) (gamma : 'rV_d) (beta : 'cV_d) t,
  signal f E W mu (c *t gamma) (x *t beta) t =
  signal f E V (- alpha) gamma beta t * signal f E U lambda c x t.
Proof.
move=> [_ sums] [regular_U eq_M] [regular_V eq_A].
pose mu := \row_(k < n * d) (lambda 0 (mxtens_unindex k).1 - alpha 0 (mxtens_unindex k).2).
have inverts : (invmx U *t invmx V) *m (U *t V) = 1%:M.
  rewrite tensmx_mul !mulVmx //; apply/matrixP => ia jb.
  case: (mxtens_indexP ia) (mxtens_indexP jb) => i a [j b].
  by rewrite tensmxE !mxE (can_eq (@mxtens_indexK _ _)) -natrM mulnb.
have [_ regular] := mulmx1_unit inverts; exists (U *t V), mu; split=> [|c x gamma beta t].
  split=> //; apply: (canRL (mulmxK regular)).
  rewrite mulmxBl !tensmx_mul !mul1mx eq_M eq_A !mulmxKV // !mul_mx_diag.
  by apply/matrixP => i j; rewrite !mxE mulrBr mulrAC mulrA.
have inverse : invmx (U *t V) = invmx U *t invmx V by rewrite -[LHS]mul1mx -inverts mulmxK.
rewrite !signal_modes mulrC mulr_sum; apply: eq_bigr => k _.
rewrite mulrACA -sums -rmorphM; congr (f _ * E _); last by rewrite !mxE mulrDl opprD.
rewrite /omega inverse (tensmx_mul c gamma) (tensmx_mul _ _ x beta) mulrACA.
by congr (_ * _); rewrite [LHS]mxE !ord1.
Qed.

(** For any A and M, diagonalisable or not, the same holds for the power series in t. An output
    c e^(Bt) x has the Taylor coefficients c B^k x / k!, and those of the agents are the
    coefficients of the product of the two series. *)

Definition taylor (F : fieldType) (derivative : nat -> F) k := derivative k / k`!%:R.

Theorem taylor_product (F : numFieldType) n d (M : 'M[F]_n) c x (A : 'M[F]_d) gamma beta k :
  taylor (output (- M) c x A gamma beta) k =
  \sum_(s < k.+1) taylor (moments A gamma beta) (k - s) * taylor (moments (- M) c x) s.
Proof.
rewrite /taylor binomial_formula mulr_suml; apply: eq_bigr => s _.
have ways : 'C(k, s)%:R != 0 :> F by rewrite pnatr_eq0 -lt0n bin_gt0 leq_ord.
rewrite -(bin_fact (leq_ord s)) natrM -(mulrA 'C(k, s)%:R) -mulf_div divff // mul1r.
by rewrite mulf_div mulnC natrM.
Qed.

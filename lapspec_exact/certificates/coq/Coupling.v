(** Agents coupled through any matrix Gamma, where the paper has the identity, over any field.

    [A *t B] is the Kronecker product. In continuous time the same theorems describe the output's
    derivatives at t = 0, with -Gamma in the place of Gamma. *)

Set Warnings "-notation-overridden,-ambiguous-paths".
From mathcomp Require Import all_ssreflect ssralg zmodp poly polydiv matrix mxalgebra mxpoly.
From mathcomp Require Import ssrnum mxtens.
From Lapspec Require Import Recurrences Networks Agents Recovery.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Section Kronecker.
Variables (F : fieldType) (m n p q : nat).

Lemma tens_addr (A : 'M[F]_(m, n)) (B C : 'M[F]_(p, q)) : A *t (B + C) = A *t B + A *t C.
Proof. by apply/matrixP => i j; rewrite !mxE mulrDr. Qed.

Lemma tens_scale a (A : 'M[F]_(m, n)) (B : 'M[F]_(p, q)) : (a *: A) *t B = A *t (a *: B).
Proof. by apply/matrixP => i j; rewrite !mxE mulrCA mulrA. Qed.

End Kronecker.

Section Coupling.
Variables (F : fieldType) (d : nat).
Variables (A Gamma : 'M[F]_d) (gamma : 'rV[F]_d) (beta : 'cV[F]_d).

(** * Definitions *)

(** The matrix of the whole system, and its output from the state that the paper allows. *)
Definition whole n (M : 'M[F]_n) := 1%:M *t A + M *t Gamma.
Definition coupled_output n (M : 'M[F]_n) (c : 'rV_n) (x : 'cV_n) :=
  moments (whole M) (c *t gamma) (x *t beta).

(** The polynomial N_k(X) = gamma (A + X Gamma)^k beta, which depends on the agent alone. *)
Definition pencil_state k :=
  iter k (mulmx (map_mx polyC A + 'X *: map_mx polyC Gamma)) (map_mx polyC beta).
Definition response k := (map_mx polyC gamma *m pencil_state k) 0 0.

(** Some combination of N_0, ..., N_(N-1) has degree exactly s. *)
Definition reaches N s := exists a : 'I_N -> F, size (\sum_k a k *: response k) = s.+1.

(** The matrix T takes the first N outputs to the first S moments, on every network of any size. *)
Definition extracts S N (T : 'M[F]_(S, N)) := forall n (M : 'M_n) c x,
  \col_s moments M c x s = T *m \col_k coupled_output M c x k.

(** * The outputs are linear in the moments *)

Let coefficient k s := map_mx (coefp s) (pencil_state k).

Lemma coefficient_mul e (B : 'M[F]_(e, d)) k s :
  map_mx (coefp s) (map_mx polyC B *m pencil_state k) = B *m coefficient k s.
Proof.
apply/matrixP => i j; rewrite !mxE /= coef_sum.
by apply: eq_bigr => l _; rewrite !mxE coefCM.
Qed.

Lemma coefficient0 s : coefficient 0 s = if s is O then beta else 0.
Proof. by apply/colP => i; rewrite !mxE /= coefC; case: s => [|s]; rewrite ?mxE. Qed.

Lemma coefficientS k s :
  coefficient k.+1 s = A *m coefficient k s + if s is s'.+1 then Gamma *m coefficient k s' else 0.
Proof.
rewrite {1}/coefficient [pencil_state _]/= mulmxDl map_mxD coefficient_mul -scalemxAl.
congr (_ + _); apply/colP => i; rewrite 2!mxE /= coefXM.
by case: s => [|s]; rewrite -?coefficient_mul [RHS]mxE.
Qed.

Lemma coefficient_high k s : (k < s)%N -> coefficient k s = 0.
Proof.
elim: k s => [|k IH] [|s] // lt_ks; first by rewrite coefficient0.
by rewrite coefficientS !IH ?mulmx0 ?addr0 // ltnW.
Qed.

Lemma response_coef k s : (response k)`_s = (gamma *m coefficient k s) 0 0.
Proof. by rewrite -coefficient_mul [RHS]mxE. Qed.

Lemma size_response k : (size (response k) <= k.+1)%N.
Proof. by apply/leq_sizeP => s high; rewrite response_coef coefficient_high // mulmx0 mxE. Qed.

Lemma whole_state n (M : 'M_n) (x : 'cV_n) k :
  state (whole M) (x *t beta) k = \sum_(s < k.+1) state M x s *t coefficient k s.
Proof.
elim: k => [|k IH]; first by rewrite big_ord1 coefficient0.
rewrite [LHS]/= IH mulmxDl !mulmx_sumr.
under [RHS]eq_bigr do rewrite coefficientS tens_addr.
rewrite big_split; congr (_ + _).
  rewrite [RHS]big_ord_recr /= coefficient_high // mulmx0 tensmx0 addr0.
  by apply: eq_bigr => s _; rewrite (@tensmx_mul _ n n d d 1 1) mul1mx.
rewrite [RHS]big_ord_recl /= tensmx0 add0r.
by apply: eq_bigr => s _; rewrite (@tensmx_mul _ n n d d 1 1).
Qed.

(** y[k] = sum_s N_(k,s) m_s. M need not be diagonalisable. *)
Theorem coupled_formula n (M : 'M_n) c x k :
  coupled_output M c x k = \sum_(s < k.+1) (response k)`_s * moments M c x s.
Proof.
rewrite /coupled_output {1}/moments whole_state mulmx_sumr summxE; apply: eq_bigr => s _.
by rewrite (@tensmx_mul _ 1 n 1 d 1 1) mxE !ord1 response_coef mulrC.
Qed.

Lemma combined_outputs n (M : 'M_n) c x N (a : 'I_N -> F) :
  form (moments M c x) (\sum_k a k *: response k) = \sum_k a k * coupled_output M c x k.
Proof.
rewrite (big_morph _ (formD _) (form0 _)); apply: eq_bigr => k _.
by rewrite formZ coupled_formula (form_wide _ (size_response k)).
Qed.

(** * From outputs to moments *)

Lemma reaches_spans N S (p : {poly F}) : (forall s, (s < S)%N -> reaches N s) -> (size p <= S)%N ->
  exists a : 'I_N -> F, p = \sum_k a k *: response k.
Proof.
elim: S p => [|S IH] p reached.
  by move/size_poly_leq0P->; exists (fun=> 0); rewrite big1 // => k _; rewrite scale0r.
move=> sp; have [a] := reached S (ltnSn S); set q := \sum_k _ => sq.
have top : q`_S != 0 by rewrite -[S]/(S.+1.-1) -sq -lead_coefE lead_coef_eq0 -size_poly_gt0 sq.
have [s /leqW/reached //||b rest] := IH (p - (p`_S / q`_S) *: q).
  apply/leq_sizeP => j; rewrite coefB coefZ leq_eqVlt => /predU1P[<-|high].
    by rewrite divfK ?subrr.
  by rewrite ![_`_j]nth_default ?sq ?(leq_trans sp) // mulr0 subr0.
exists (fun k => b k + p`_S / q`_S * a k); under eq_bigr do rewrite scalerDl -scalerA.
by rewrite big_split /= -rest -scaler_sumr subrK.
Qed.

(** N outputs give S moments if they reach every degree below S. *)
Theorem coupled_deconvolution S N : (forall s, (s < S)%N -> reaches N s) ->
  exists T : 'M_(S, N), extracts T.
Proof.
move=> reached; have /fin_all_exists[a powers] (s : 'I_S) :
    exists a : 'I_N -> F, 'X^s = \sum_k a k *: response k.
  by apply: reaches_spans reached _; rewrite size_polyXn.
exists (\matrix_(s, k) a s k) => n M c x; apply/colP => s.
by rewrite !mxE -formXn powers combined_outputs; apply: eq_bigr => k _; rewrite !mxE.
Qed.

(** Theorem 4 for any coupling. T depends on the agent and on n, and not on the network. *)
Theorem coupled_theorem_4 n N : (forall s, (s < 2 * n)%N -> reaches N s) ->
  exists T : 'M_(2 * n, N), forall (M U : 'M_n) lambda c x z, diagonalises M U lambda ->
  let m := T *m \col_k coupled_output M c x k in
  root (estimate n [seq m s 0 | s : 'I_(2 * n)]) z <-> weight U lambda c x z != 0.
Proof.
case/coupled_deconvolution => T works; exists T => M U lambda c x z diagonal /=; rewrite -works.
suff -> : [seq (\col_(s < 2 * n) moments M c x s) s 0 | s : 'I_(2 * n)] =
          mkseq (moments M c x) (2 * n) by exact: estimate_roots.
by rewrite /mkseq -val_enum_ord -map_comp; apply: eq_map => s; rewrite mxE.
Qed.

Lemma response_reaches N k s : (k < N)%N -> size (response k) = s.+1 -> reaches N s.
Proof.
move=> lt_kN degree; exists (fun j => (j == Ordinal lt_kN)%:R).
by rewrite (bigD1 (Ordinal lt_kN)) //= eqxx scale1r big1 ?addr0 // => j /negPf->; rewrite scale0r.
Qed.

(** If no gamma Gamma^k beta is 0, the system is triangular: N outputs reach N degrees. *)
Theorem coupled_triangular N s :
  (forall k, moments Gamma gamma beta k != 0) -> (s < N)%N -> reaches N s.
Proof.
move=> gains /response_reaches; apply; apply/eqP; rewrite eqn_leq size_response ltnNge.
apply: contra (gains s) => /(nth_default 0)<-; rewrite response_coef /moments.
suff -> : coefficient s s = state Gamma beta s by [].
by elim: s => [|s IH]; rewrite ?coefficient0 // coefficientS coefficient_high // mulmx0 add0r IH.
Qed.

(** * Agents from any initial state *)

(** The eigenvalues s of the whole system, which include the poles of its output from any state,
    are the points of the curve det(sI - A - lambda Gamma) = 0 at the eigenvalues lambda of M. *)
Theorem poles_on_curve n (M U : 'M_n) lambda s : diagonalises M U lambda ->
  eigenvalue (whole M) s <-> exists i, eigenvalue (A + lambda 0 i *: Gamma) s.
Proof.
move=> diagonal; split=> [|[i /eigenvalueP[w eigen /matrix0Pn[k [a w0]]]]]; last first.
  have /eigenvalueP[u mode /matrix0Pn[l [j u0]]] : eigenvalue M (lambda 0 i).
    by apply/(diagonal_eigenvalue _ diagonal); exists i.
  apply/eigenvalueP; exists (u *t w).
    rewrite mulmxDr; do 2!rewrite (@tensmx_mul _ 1 n 1 d n d).
    rewrite mulmx1 mode (@tens_scale _ 1 n 1 d) -(@tens_addr _ 1 n 1 d) scalemxAr -mulmxDr eigen.
    by apply/rowP => b; rewrite !mxE mulrCA.
  apply/matrix0Pn; exists (mxtens_index (l, k)), (mxtens_index (j, a)).
  by rewrite (tensmxE u w) mulf_neq0.
case: diagonal => regular eq_M /eigenvalueP[v eigen v0].
pose block i := col i U *t (1%:M : 'M[F]_d).
have [i nonzero|zero] := pickP (fun i => v *m block i != 0).
  have moved : whole M *m block i = block i *m ((1%:M : 'M_1) *t (A + lambda 0 i *: Gamma)).
    rewrite mulmxDl !tensmx_mul !mul1mx !mulmx1 tens_addr -tens_scale; congr (_ + _ *t _).
    rewrite eq_M colE -!mulmxA mulKmx // scalemxAr mul_diag_mx; congr (_ *m _).
    by apply/colP => j; rewrite !mxE; have [->|] := eqVneq j i; rewrite ?mulr0.
  exists i; have : eigenvalue ((1%:M : 'M_1) *t (A + lambda 0 i *: Gamma)) s.
    by apply/eigenvalueP; exists (v *m block i); rewrite // -mulmxA -moved mulmxA eigen scalemxAl.
  by rewrite tens_scalar1mx; case: _ / (esym _); rewrite castmx_id.
case/eqP: v0; have identity : \sum_i block i *m (row i (invmx U) *t (1%:M : 'M[F]_d)) = 1%:M.
  apply/matrixP => ia jb; case: (mxtens_indexP ia) (mxtens_indexP jb) => i a [j b].
  rewrite summxE; under eq_bigr do rewrite tensmx_mul mul1mx tensmxE mxE big_ord1 2!mxE.
  have /matrixP/(_ i j) := mulmxV regular; rewrite mxE -mulr_suml => ->.
  by rewrite !mxE (can_eq (@mxtens_indexK _ _)) -natrM mulnb.
rewrite -[v]mulmx1 -identity mulmx_sumr big1 // => i _.
by rewrite mulmxA (eqP (negbFE (zero i))) mul0mx.
Qed.

End Coupling.

(** Over Q, R, C and the like, extracting S moments needs every degree below S. *)
Theorem deconvolution_needs_degrees (F : numFieldType) d (A Gamma : 'M[F]_d) gamma beta S N
    (T : 'M_(S, N)) s :
  extracts A Gamma gamma beta T -> (s < S)%N -> reaches A Gamma gamma beta N s.
Proof.
move=> works lt_sS; exists (T (Ordinal lt_sS)); set q := \sum_k _.
suff /subr0_eq-> : q - 'X^s = 0 by rewrite size_polyXn.
(* A network of one node with the eigenvalue z has the moments z^k. *)
have powers (z : F) p : form (moments (z%:M : 'M_1) 1%:M 1%:M) p = p.[z].
  rewrite horner_coef; apply: eq_bigr => -[k _] _ /=; congr (_ * _); rewrite /moments mul1mx.
  by elim: k => [|k IH]; rewrite /= ?mul_scalar_mx mxE ?IH ?exprS.
apply: (@roots_geq_poly_eq0 _ _ (mkseq (fun k => k%:R) (size (q - 'X^s)))).
- apply/allP => z _; rewrite rootE hornerD hornerN subr_eq0 -!powers formXn combined_outputs.
  have /colP/(_ (Ordinal lt_sS)) := works 1%N z%:M 1%:M 1%:M; rewrite !mxE /= => ->.
  by apply/eqP/eq_bigr => k _; rewrite mxE.
- by apply: mkseq_uniq => a b /eqP; rewrite eqr_nat => /eqP.
by rewrite size_mkseq.
Qed.

(** * The paper's coupling, Gamma = I *)

Section Identity.
Variables (F : fieldType) (d : nat) (A : 'M[F]_d) (gamma : 'rV[F]_d) (beta : 'cV[F]_d).
Let nu := moments A gamma beta.

Lemma identity_response k s : (response A 1%:M gamma beta k)`_s = 'C(k, s)%:R * nu (k - s).
Proof.
rewrite response_coef; set B := map_mx _ _; suff -> : B = 'C(k, s)%:R *: state A beta (k - s).
  by rewrite -scalemxAr mxE.
rewrite {}/B; elim: k s => [|k IH] [|s]; rewrite ?coefficient0 ?scale1r ?scale0r // coefficientS.
  by rewrite IH bin0 subn0 scale1r addr0.
rewrite !IH mul1mx binS natrD scalerDl subSS -scalemxAr; congr (_ + _).
by have [/subnSK<-|high] := ltnP s k; last rewrite bin_small ?scale0r.
Qed.

(** The paper's stacked system has the output of its agents, as Agents.v steps them one by one. *)
Theorem stacked_output n (M : 'M_n) c x k :
  coupled_output A 1%:M gamma beta M c x k = output M c x A gamma beta k.
Proof.
by rewrite coupled_formula binomial_formula; apply: eq_bigr => s _; rewrite identity_response.
Qed.

End Identity.

(** The paper excludes gamma beta = 0. If nu_q is the first that is not 0, then S + q outputs give S
    moments all the same. *)
Theorem delayed_deconvolution (F : numFieldType) d (A : 'M[F]_d) gamma beta q S :
  (forall k, (k < q)%N -> moments A gamma beta k = 0) -> moments A gamma beta q != 0 ->
  exists T : 'M_(S, S + q), extracts A 1%:M gamma beta T.
Proof.
move=> silent first; apply: coupled_deconvolution => s lt_sS.
apply: (@response_reaches _ _ _ _ _ _ _ (s + q)); first by rewrite ltn_add2r.
apply/eqP; rewrite eqn_leq; apply/andP; split.
  apply/leq_sizeP => j lt_sj; rewrite identity_response.
  have [low|/bin_small->] := leqP j (s + q); last exact: mul0r.
  by rewrite silent ?mulr0 // ltn_subLR // ltn_add2r.
rewrite ltnNge; apply/negP => /(nth_default 0)/eqP; rewrite identity_response addKn.
by apply/negP; rewrite mulf_neq0 // pnatr_eq0 -lt0n bin_gt0 leq_addr.
Qed.

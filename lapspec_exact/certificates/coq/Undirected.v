(** The Laplacian and the walk matrix of an undirected graph are diagonalisable with real
    eigenvalues, so Theorem 3 holds for them with no further hypothesis.

    "Real" means in any real closed field, such as the real numbers or the real algebraic numbers.
    The adjacency matrix G may have weights and loops. *)

Set Warnings "-notation-overridden,-ambiguous-paths".
From mathcomp Require Import all_ssreflect ssralg zmodp poly polydiv matrix mxalgebra mxpoly.
From mathcomp Require Import ssrnum complex.
From Lapspec Require Import Recurrences Networks Recovery Observability.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.Theory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Section Spectral.
Variable R : rcfType.
Local Notation Re := complex.Re.
Local Notation Im := complex.Im.

(** * A matrix that is symmetric after its rows are scaled by positive numbers *)

Definition quadratic (z : R[i]) : {poly R} := ('X - (Re z)%:P) ^+ 2 + (Im z ^+ 2)%:P.

(** The fundamental theorem of algebra, with each root paired with its conjugate. *)
Lemma square_splits (p : {poly R}) : p \is monic -> exists s, p * p = \prod_(z <- s) quadratic z.
Proof.
move=> mon_p; have [s] := closed_field_poly_normal (map_poly (real_complex R) p).
rewrite (monicP (monic_map _ mon_p)) scale1r => roots; exists s.
have conjugates : map_poly (real_complex R) p = \prod_(z <- s) ('X - (conjc z)%:P).
  rewrite -(eq_map_poly (@conjc_real R)) (map_poly_comp [additive of conjc]) roots rmorph_prod.
  by apply: eq_bigr => z _; rewrite rmorphB /= map_polyX map_polyC.
apply: (@map_poly_inj _ _ [rmorphism of real_complex R]).
rewrite rmorphM rmorph_prod /= {1}roots conjugates -big_split; apply: eq_bigr => -[a b] _ /=.
rewrite rmorphD rmorphX rmorphB /= map_polyX !map_polyC /=.
have -> : (a -i* b = a%:C - 0 +i* b)%C by simpc.
have -> : (a +i* b = a%:C + 0 +i* b)%C by simpc.
have -> : ((b ^+ 2)%:C = - (0 +i* b) ^+ 2)%C by rewrite !expr2; simpc.
by rewrite polyCN rmorphX subr_sqr polyCB polyCD !opprD opprK !addrA.
Qed.

Section Reversible.
Variables (n' : nat) (M : 'M[R]_n'.+1) (d : 'rV[R]_n'.+1).
Hypothesis positive : forall i, 0 < d 0 i.
Hypothesis balanced : forall i j, d 0 i * M i j = d 0 j * M j i.

(** M is self-adjoint for this inner product. *)
Let dot (u v : 'cV[R]_n'.+1) := (u^T *m diag_mx d *m v) 0 0.

Lemma dotE u : dot u u = \sum_i d 0 i * u i 0 ^+ 2.
Proof. by rewrite /dot mul_mx_diag mxE; apply: eq_bigr => i _; rewrite !mxE mulrAC mulrC. Qed.

Lemma dot_ge0 u : 0 <= dot u u.
Proof. by rewrite dotE sumr_ge0 // => i _; rewrite pmulr_rge0 ?sqr_ge0. Qed.

Lemma dot_eq0 u : dot u u = 0 -> u = 0.
Proof.
rewrite dotE => /psumr_eq0P zero; apply/colP => i; apply/eqP.
rewrite mxE -sqrf_eq0 -(mulrI_eq0 _ (mulfI (lt0r_neq0 (positive i)))) zero // => j _.
by rewrite pmulr_rge0 ?sqr_ge0.
Qed.

Lemma shift_adjoint a : (M - a%:M)^T *m diag_mx d = diag_mx d *m (M - a%:M).
Proof.
rewrite linearB /= tr_scalar_mx mulmxBl mulmxBr scalar_mxC; congr (_ - _).
by apply/matrixP => i j; rewrite mul_mx_diag mul_diag_mx !mxE mulrC.
Qed.

(** If (M - a)^2 u + b^2 u = 0 then |(M - a) u|^2 + b^2 |u|^2 = 0, and so (M - a) u = 0. This rules
    out both complex eigenvalues and Jordan blocks. *)
Lemma quadratic_lowers z p :
  horner_mx M (quadratic z * p) = 0 -> horner_mx M (('X - (Re z)%:P) * p) = 0.
Proof.
rewrite !rmorphM rmorphD rmorphX !rmorphB /= horner_mx_X !horner_mx_C expr2 -!mulmxE => zero.
apply/trmx_inj/row_matrixP => i; rewrite -!tr_col; congr trmx.
rewrite !colE mul0mx -mulmxA; set u := horner_mx M p *m _; apply/dot_eq0/eqP.
suff /eqP : dot ((M - (Re z)%:M) *m u) ((M - (Re z)%:M) *m u) + Im z ^+ 2 * dot u u = 0.
  by rewrite paddr_eq0 ?(mulr_ge0 (sqr_ge0 _)) ?dot_ge0 // => /andP[].
have /(congr1 (fun B => dot u (B *m delta_mx i 0))) := zero.
rewrite -mulmxA -/u /dot mul0mx mulmx0 [RHS]mxE => <-.
rewrite trmx_mul -(mulmxA u^T) shift_adjoint [in RHS]mulmxDl [in RHS]mulmxDr mul_scalar_mx.
by rewrite -scalemxAr [RHS]mxE [X in _ = _ + X]mxE !mulmxA.
Qed.

Lemma quadratics_lower s p : horner_mx M (\prod_(z <- s) quadratic z * p) = 0 ->
  horner_mx M (\prod_(a <- undup [seq Re z | z <- s]) ('X - a%:P) * p) = 0.
Proof.
elim: s p => [|z s IH] p /=; first by rewrite !big_nil.
rewrite big_cons -mulrA mulrCA => /IH; rewrite mulrCA => /quadratic_lowers.
case: ifP => [|_]; last by rewrite big_cons mulrA.
rewrite -mem_undup => /(big_rem _)-> /=; rewrite -!mulrA => zero.
by apply: (@quadratic_lowers (Re z)%:C%C); rewrite /quadratic /= expr0n addr0 -mulrA.
Qed.

Lemma reversible_diagonalizable : diagonalizable M.
Proof.
have [s splits] := square_splits (char_poly_monic M).
apply/diagonalizableP; exists (undup [seq Re z | z <- s]); first exact: undup_uniq.
apply: mxminpoly_min; rewrite -[X in horner_mx M X]mulr1; apply: quadratics_lower.
by rewrite mulr1 -splits rmorphM /= Cayley_Hamilton mulr0.
Qed.

End Reversible.

Lemma reversible_diagonalises n (M : 'M[R]_n) (d : 'rV[R]_n) : (forall i, 0 < d 0 i) ->
  (forall i j, d 0 i * M i j = d 0 j * M j i) -> exists U lambda, diagonalises M U lambda.
Proof.
case: n M d => [|n'] M d positive balanced.
  by exists 1%:M, 0; split; [exact: unitmx1 | apply/matrixP => -[]].
have [P regular /(diagonalizable_forLR regular)[lambda ->]] :=
  reversible_diagonalizable positive balanced.
by exists (invmx P), lambda; split; rewrite ?conjumx ?unitmx_inv.
Qed.

(** * Graphs *)

Variable n : nat.
Implicit Types (G M : 'M[R]_n) (c : 'rV[R]_n) (x : 'cV[R]_n).

Definition undirected G := forall i j, G i j = G j i.
Definition nonnegative G := forall i j, 0 <= G i j.

(** The spectral theorem. It covers the adjacency matrix. *)
Theorem symmetric_diagonalises G : undirected G -> exists U lambda, diagonalises G U lambda.
Proof.
move=> same; apply: (@reversible_diagonalises _ _ (const_mx 1)) => [i|i j]; rewrite !mxE ?ltr01 //.
by rewrite same.
Qed.

Lemma laplacian_undirected G : undirected G -> undirected (laplacian G).
Proof. by move=> same i j; rewrite !mxE same; have [->|] := eqVneq i j. Qed.

(** The weights may have either sign. *)
Theorem laplacian_diagonalises G : undirected G ->
  exists U lambda, diagonalises (laplacian G) U lambda.
Proof.
by move/laplacian_undirected/symmetric_diagonalises.
Qed.

(** Gram-Schmidt, which keeps eigenvectors: the rows of V are k orthonormal eigenvectors. *)
Lemma orthonormal_rows M k : undirected M -> (k <= n)%N ->
  exists (V : 'M_(k, n)) lambda, V *m V^T = 1%:M /\ V *m M = diag_mx lambda *m V.
Proof.
move=> same; have transposed : M^T = M by apply/matrixP => i j; rewrite mxE same.
have [U [mu [regular eq_M]]] := symmetric_diagonalises same.
elim: k => [_|k IH lt_kn]; first by exists 0, 0; split; apply/matrixP => -[].
have [V [lambda [orthonormal eigen]]] := IH (ltnW lt_kn); pose P := 1%:M - V^T *m V.
have commutes : P *m M = M *m P.
  rewrite mulmxBl mulmxBr mul1mx mulmx1 -mulmxA eigen !mulmxA.
  suff -> : M *m V^T = V^T *m diag_mx lambda by [].
  by rewrite -[M]transposed -trmx_mul eigen trmx_mul tr_diag_mx.
have /matrix0Pn[i [j entry]] : invmx U *m P != 0.
  apply: contraTneq lt_kn => /(canRL (mulKVmx regular)); rewrite mulmx0 => /subr0_eq all_rows.
  by rewrite -leqNgt -{1}(mxrank1 R n) all_rows mulmx_max_rank.
pose w := row i (invmx U *m P); have w_eigen : w *m M = mu 0 i *: w.
  rewrite -row_mul -mulmxA commutes eq_M !mulmxA mulVmx // mul1mx -mulmxA row_mul row_diag_mx.
  by rewrite -scalemxAl -rowE.
have w_orthogonal : w *m V^T = 0.
  by rewrite -row_mul -mulmxA mulmxBl -mulmxA orthonormal mul1mx mulmx1 subrr mulmx0 row0.
pose square := (w *m w^T) 0 0; have square_gt0 : 0 < square.
  rewrite /square mxE; under eq_bigr do rewrite [w^T _ _]mxE -expr2.
  by rewrite (bigD1 j) //= ltr_paddr ?sumr_ge0 // => *; rewrite ?sqr_ge0 // mxE exprn_even_gt0.
pose u := (Num.sqrt square)^-1 *: w.
have u_orthogonal : u *m V^T = 0 by rewrite -scalemxAl w_orthogonal scaler0.
exists (col_mx u V), (row_mx (mu 0 i)%:M lambda); split.
  rewrite (@tr_col_mx _ 1) (@mul_col_row _ 1 _ _ 1) (scalar_mx_block 1 k) orthonormal u_orthogonal.
  rewrite -{1}[V]trmxK -trmx_mul u_orthogonal trmx0; congr (@block_mx _ 1 k 1 k).
  rewrite linearZ /= -scalemxAl -scalemxAr scalerA -invfM -expr2 sqr_sqrtr ?ltW //.
  by rewrite [w *m _]mx11_scalar scale_scalar_mx mulVf ?lt0r_neq0.
rewrite (diag_mx_row (mu 0 i)%:M lambda) (mul_col_mx u V) (@mul_block_col _ 1 k 1 k).
rewrite !mul0mx addr0 add0r eigen.
congr (@col_mx _ 1); rewrite -scalemxAl w_eigen scalerA mulrC -scalerA -/u mul_diag_mx.
by apply/rowP => l; rewrite !mxE.
Qed.

(** The paper's L = U Lambda U^T. *)
Theorem laplacian_orthogonal G : undirected G ->
  exists U lambda, diagonalises (laplacian G) U lambda /\ invmx U = U^T.
Proof.
move/laplacian_undirected/orthonormal_rows/(_ (leqnn n)) => [V [lambda [orthonormal eigen]]].
have [_ regular] := mulmx1_unit orthonormal.
have inverse : invmx V^T = V by rewrite -[LHS]mul1mx -orthonormal mulmxK.
exists V^T, lambda; rewrite /diagonalises inverse trmxK -mulmxA -eigen mulmxA.
by rewrite (mulmx1C orthonormal) mul1mx.
Qed.

(** A node of degree 0, where the paper's matrix is undefined, has a row of zeros here. *)
Theorem walk_diagonalises G : undirected G -> nonnegative G ->
  exists U lambda, diagonalises (walk G) U lambda.
Proof.
move=> same signs; pose d := \row_i (if degree G i == 0 then 1 else degree G i).
have scaled i j : d 0 i * walk G i j = G i j.
  rewrite !mxE; have [isolated|linked] := eqVneq (degree G i) 0; last by rewrite mulrC divfK.
  by rewrite (psumr_eq0P _ isolated) // mul0r mulr0.
apply: (@reversible_diagonalises _ _ d) => [i|i j]; last by rewrite !scaled.
by rewrite mxE; case: ifP => linked; rewrite ?ltr01 // lt0r linked sumr_ge0.
Qed.

(** Lemma 2, Theorem 3 and the remark on the PBH test, for any undirected graph. *)
Theorem undirected_theorem_3 G M : undirected G -> M = laplacian G \/ nonnegative G /\ M = walk G ->
  exists U lambda, diagonalises M U lambda /\ forall c x,
  let y := moments M c x in let p := estimate n (mkseq y (2 * n)) in
  [/\ \rank (hankel y n) = size (support_list U lambda c x),
      p = \prod_(z <- support_list U lambda c x) ('X - z%:P)
    & avoids (exceptions U lambda c) x -> forall z, root p z <-> observable M c z].
Proof.
move=> same kind; have [U [lambda diagonal]] : exists U lambda, diagonalises M U lambda.
  by case: kind => [|[signs]] ->; [apply: laplacian_diagonalises | apply: walk_diagonalises].
exists U, lambda; split=> // c x; split; first by have [] := theorem_3 c x diagonal.
  have [_ _ [short _ _]] := prony_is_visible M c x.
  by rewrite estimateE //; apply: shortest_unique short (modes_shortest c x diagonal).
move/(avoids_exceptions diagonal) => shown z; have roots := estimate_roots c x z diagonal (leqnn _).
by split=> [/roots/(visible_is_observable diagonal)|/shown/roots].
Qed.

End Spectral.

(** Two more counterexamples, and an instance of each theorem that Examples.v does not reach.

    Each [Example] applies one theorem to proofs of all its hypotheses, so none is vacuous. *)

Set Warnings "-notation-overridden,-ambiguous-paths".
From mathcomp Require Import all_ssreflect ssralg zmodp poly polydiv matrix mxalgebra mxpoly.
From mathcomp Require Import ssrnum.
From Lapspec Require Import Recurrences Networks Agents Examples Recovery Observability Undirected.
From Lapspec Require Import Continuous Channels Coupling ExponentialSums.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory.
Local Open Scope ring_scope.

(** * The path of n nodes, over any real closed field, such as MathComp's [realalg] *)

Section Path.
Variables (R : rcfType) (n : nat).

Definition path_matrix : 'M[R]_n := \matrix_(i, j) ((i.+1 == j) || (j.+1 == i))%:R.

Lemma path_undirected : undirected path_matrix.
Proof. by move=> i j; rewrite !mxE orbC. Qed.

Lemma path_nonnegative : nonnegative path_matrix.
Proof. by move=> i j; rewrite mxE ler0n. Qed.

Example symmetric_diagonalises_applies := symmetric_diagonalises path_undirected.
Example laplacian_diagonalises_applies := laplacian_diagonalises path_undirected.
Example laplacian_orthogonal_applies := laplacian_orthogonal path_undirected.
Example walk_diagonalises_applies := walk_diagonalises path_undirected path_nonnegative.
Example undirected_theorem_3_applies :=
  undirected_theorem_3 path_undirected (or_intror (conj path_nonnegative erefl)).

End Path.

(** * One edge, with the eigenvalues 1 and -1 *)

Section Edge.
Variable F : numFieldType.
Local Notation M := (edge_matrix F).
Local Notation U := (edge_vectors F).
Local Notation lambda := (edge_values F).
Local Notation diagonal := (edge_diagonalises F).
Local Notation c := (delta_mx 0 0 : 'rV[F]_2).

(** The run that starts at the a-th eigenvector shows only the a-th eigenvalue. *)
Lemma eigenvector_weight a z : weight U lambda c (col a U) z = (lambda 0 a == z)%:R.
Proof.
have [regular _] := diagonal; rewrite /weight /omega colE mulKmx // -rowE big_mkcond (bigD1 a) //=.
rewrite big1 => [|i /negPf other]; last by rewrite !mxE other mulr0 if_same.
by rewrite addr0; case: ifP; rewrite // !mxE eqxx mulr1.
Qed.

Lemma edge_simple i j : lambda 0 j = lambda 0 i -> j = i.
Proof.
rewrite !mxE -signr_odd -[RHS]signr_odd => /signr_inj same; apply: val_inj.
by case: i j same => -[|[]] // ? [[|[]]].
Qed.

Lemma edge_hidden : weight U lambda c (col 0 U) (lambda 0 1) = 0.
Proof. by rewrite eigenvector_weight; case: eqP => // /edge_simple. Qed.

Lemma edge_shown : weight U lambda c (col 0 U) (lambda 0 0) != 0.
Proof. by rewrite eigenvector_weight eqxx oner_neq0. Qed.

Example moments_modes_applies := moments_modes c (col 0 U) diagonal.
Example estimate_roots_applies := estimate_roots c (col 0 U) 1 diagonal (leqnn 4).
Example hidden_can_change_applies := hidden_can_change diagonal edge_hidden (succ_neq _).
Example hidden_is_unrecoverable_applies :=
  hidden_is_unrecoverable (s := 100) diagonal edge_hidden.
Example lemma_1_applies := lemma_1 c (col 0 U) 1 diagonal (leqnn 4).
Example one_sample_recovers_nothing_applies :=
  one_sample_recovers_nothing (M := M) (c := c) (x := col 0 U) (z := 1).
Example two_r_samples_needed_applies :=
  two_r_samples_needed (cycle_shortest F 4) (cycle_size F 4).

Example visible_is_observable_applies := visible_is_observable diagonal edge_shown.
Example almost_surely_applies := almost_surely diagonal c.
Example rank_test_simple_applies := rank_test_simple diagonal c (@edge_simple 0).

Lemma edge_exceptions : 0 \notin exceptions U lambda c.
Proof. by rewrite mem_filter eqxx. Qed.

Example some_state_avoids_applies := some_state_avoids edge_exceptions.

(** Two nodes without an edge have the Laplacian eigenvalue 0 twice. *)
Lemma empty_diagonalises (V : 'M[F]_2) : V \in unitmx -> diagonalises 0 V 0.
Proof. by split; rewrite // linear0 mulmx0 mul0mx. Qed.

Lemma empty_repeats : (0 : 'rV[F]_2) 0 1 = (0 : 'rV[F]_2) 0 0.
Proof. by rewrite !mxE. Qed.

Example rank_test_repeated_applies :=
  rank_test_repeated (empty_diagonalises (unitmx1 _ _)) (c := c)
    (isT : 0 != 1 :> 'I_2) empty_repeats.

(** ** Two runs, each from one eigenvector, show both eigenvalues together *)

Local Notation runs := (fun a : 'I_2 => moments M c (col a U)).
Local Notation both := (\prod_(z <- codom (lambda 0)) ('X - z%:P)).

Lemma run_residual a q k : residual q (runs a) k = lambda 0 a ^+ k * q.[lambda 0 a].
Proof.
have powers j : state M (col a U) j = lambda 0 a ^+ j *: col a U.
  elim: j => [|j /= ->]; first by rewrite scale1r.
  by rewrite -scalemxAr (eigenvector_column diagonal) scalerA exprSr.
rewrite horner_coef mulr_sumr; apply: eq_bigr => i _.
by rewrite /moments powers -rowE !mxE mulr1 exprD mulrCA.
Qed.

Lemma both_size : size both = 3%N.
Proof. by rewrite size_prod_XsubC size_codom card_ord. Qed.

Lemma both_fit : all_fit runs both 4.
Proof.
move=> a k _; apply/eqP.
by rewrite run_residual mulf_eq0 -rootE root_prod_XsubC codom_f orbT.
Qed.

Lemma both_least q : q \is monic -> all_fit runs q 4 -> (size both <= size q)%N.
Proof.
move=> /monic_neq0 q0 fit; have [short|] := leqP (size q) 4; last first.
  by rewrite both_size => /ltnW/ltnW.
rewrite size_prod_XsubC max_poly_roots //; last by apply/injectiveP => i j /edge_simple.
by apply/allP => _ /codomP[a ->]; apply/rootP; rewrite -(fit a 0%N short) run_residual mul1r.
Qed.

Example joint_divides_applies := joint_divides M (fun=> c) (fun a => col a U).
Example joint_proved_applies :=
  joint_proved (monic_prod_XsubC _ _ _) both_size (leqnn 4 : 2 + 2 <= 4)%N both_fit both_least.
Example joint_order_is_rank_applies := joint_order_is_rank joint_proved_applies both_size (leqnn 2).
Example joint_roots_applies := joint_roots 1 diagonal joint_proved_applies.

(** ** Agents with A = Gamma = (1 1; 0 1) *)

Local Notation A := (ramp F).
Local Notation ones := (const_mx 1 : 'cV[F]_2).

Lemma ramp_gains k : moments A c ones k != 0.
Proof. by rewrite ramp_moments pnatr_eq0. Qed.

Lemma ramp_reaches s : (s < 2 * 2)%N -> reaches A A c ones 4 s.
Proof. exact: coupled_triangular ramp_gains. Qed.

Example coupled_formula_applies := coupled_formula A A c ones M c ones.
Example coupled_triangular_applies := coupled_triangular A ramp_gains (ltnSn 3).
Example coupled_deconvolution_applies := coupled_deconvolution ramp_reaches.
Example coupled_theorem_4_applies := coupled_theorem_4 ramp_reaches.
Example poles_on_curve_applies := poles_on_curve A A 0 diagonal.
Example stacked_output_applies := stacked_output A c ones M c ones.
Example taylor_product_applies := taylor_product M c ones A c ones.

Lemma first_output_extracts : extracts A A c ones (1%:M : 'M_1).
Proof.
move=> n N c' x; apply/colP => s; rewrite mul1mx !mxE ord1 coupled_formula big_ord1.
by rewrite response_coef coefficient0 -/(moments A c ones 0) ramp_moments mul1r.
Qed.

Example deconvolution_needs_degrees_applies :=
  deconvolution_needs_degrees first_output_extracts (ltnSn 0).

(** The double integrator, pushed by its velocity and seen by its position, has nu = 0, 1, ... *)
Lemma position_silent k : (k < 1)%N -> moments A c (delta_mx 1 0) k = 0.
Proof. by case: k => // _; rewrite /moments -rowE !mxE. Qed.

Lemma position_moves : moments A c (delta_mx 1 0) 1 != 0.
Proof. by rewrite /moments /= -rowE -colE !mxE oner_neq0. Qed.

Example delayed_deconvolution_applies := delayed_deconvolution 4 position_silent position_moves.

(** Theorem 4 as printed can also take too low a rank. The agent A = (0 1; 0 0) has nu = 1, 1, 0. *)
Theorem printed_rank_too_low : let shift : 'M[F]_2 := delta_mx 0 1 in let x := delta_mx 0 0 in
  (\rank (hankel (output M c x shift c ones) 2) < 2)%N /\ \rank (hankel (moments M c x) 2) = 2%N.
Proof.
move=> shift x; pose expand := (mxE, big_ord_recl, big_ord0).
pose simplify := (mul0r, mulr0, mul1r, mulr1, add0r, addr0).
have [m0 m1 m2] : [/\ moments M c x 0 = 1, moments M c x 1 = 0 & moments M c x 2 = 1].
  by split; rewrite /moments -rowE /= !expand /= ?simplify.
have [nu0 nu1 nu2] :
    [/\ moments shift c ones 0 = 1, moments shift c ones 1 = 1 & moments shift c ones 2 = 0].
  by split; rewrite /moments -rowE /= !expand /= ?simplify.
split; last by apply: mxrank_unit; rewrite regular2 !mxE m0 m1 m2 !simplify oner_neq0.
rewrite ltnNge row_leq_rank row_free_unit regular2 !mxE !binomial_formula !big_ord_recl !big_ord0.
by rewrite m0 m1 m2 nu0 nu1 nu2 !simplify eqxx.
Qed.

End Edge.

(** * Continuous time, with the formal exponential of any real closed field *)

Section Exponential.
Variable R : rcfType.
Let f := constant_sum_rmorphism R.
Local Notation E := (@formal_exp R).
Local Notation U := (edge_vectors _ : 'M[R]_2).
Local Notation lambda := (edge_values _ : 'rV[R]_2).
Local Notation c := (delta_mx 0 0 : 'rV[R]_2).
Local Notation x := (delta_mx 0 0 : 'cV[R]_2).

Lemma formal_exponential : exponential E.
Proof. by split; [apply: formal_exp_inj | apply: formal_expD]. Qed.

(** The agent A = (0 1; 0 0) with gamma = (1, 0) and beta = (-2, 1) has nu(t) = t - 2. So its sample
    at t = 2 is 0 on every network, and the run starts at t = 3. *)
Lemma late_gains k : (k < 2 * 2)%N -> f (3%:R + 1 *+ k - 2%:R) != 0.
Proof. by rewrite fmorph_eq0 -natrD subr_eq0 eqr_nat. Qed.

Example flow_unique_applies :=
  flow_unique f E 1 (empty_diagonalises (unitmx1 _ _))
    (empty_diagonalises (edge_diagonalises _).1).
Example signal_modes_applies := signal_modes f E U lambda c x.
Example continuous_theorem_3_applies :=
  continuous_theorem_3 f formal_exponential U lambda c x 0 (oner_neq0 _).
Example signal_product_applies :=
  signal_product f formal_exponential (edge_diagonalises _) (edge_diagonalises _).
Example continuous_agents_applies :=
  continuous_agents formal_exponential (nu := fun t => f (t - 2%:R)) (oner_neq0 _)
    (fun t => erefl (f (t - 2%:R) * signal f E U lambda c x t)) late_gains.
Example undirected_continuous_applies :=
  undirected_continuous f formal_exponential (@path_undirected R 12) (oner_neq0 _).

End Exponential.

(** The paper solves Theorem 4's binomial system in continuous time too. Take any graph at
    consensus, and the agent A = 0 with gamma = beta = 1, whose nu_k are all 1. Every sample is then
    1, and so is every moment. But that system gives the moments 1, 0, 0, ... *)
Theorem binomial_system_fails (F K : fieldType) (f : {rmorphism F -> K}) E n (G U : 'M[F]_n) lambda
    i tau N : exponential E -> diagonalises (laplacian G) U lambda ->
  let y := \col_(k < N.+1) signal f E U lambda (delta_mx 0 i) (const_mx 1) (tau *+ k) in
  y = const_mx 1 /\ invmx (binomial_matrix (1%:M : 'M_1) 1%:M 1%:M N.+1) *m y = delta_mx 0 0.
Proof.
move=> is_exponential diagonal y; have E0 : E 0 = 1.
  by apply: (mulfI (exp_neq0 is_exponential 0)); rewrite -is_exponential.2 addr0 mulr1.
have consensus : laplacian G *m const_mx 1 = 0 *: (const_mx 1 : 'cV_n).
  apply/eqP; rewrite scale0r mulmxBl subr_eq0 mul_diag_mx; apply/eqP/colP => j.
  by rewrite !mxE mulr_suml; apply: eq_bigr => k _; rewrite mxE.
have -> : y = const_mx 1.
  apply/colP => k; rewrite [LHS]mxE /signal (flow_eigenvector _ _ _ diagonal consensus).
  by rewrite mul0r oppr0 E0 scale1r -map_mxM -rowE !mxE rmorph1.
have nu k : moments (1%:M : 'M[K]_1) 1%:M 1%:M k = 1.
  by rewrite /moments mul1mx; elim: k => [|k IH]; rewrite /= ?mul1mx // mxE.
have [|regular _] := @deconvolution K 1 1 0 0 0 1%:M 1%:M 1%:M N.+1; first by rewrite nu oner_neq0.
by split=> //; apply/(canLR (mulKmx regular))/colP => k; rewrite -colE !mxE nu bin0 mulr1.
Qed.

% An SVD matrix pencil for all four systems, in Octave 7 or later.
%
%     lapspec grade -- octave-cli --norc --no-history pencil.m
1;

% The 2*nodes moments m, and bounds e on their errors in units of the roundoff.
function [m, e] = moments(request)
  y = request.samples(:);
  count = 2 * request.nodes;
  q = numel(y) - count;
  m = y(q + 1:end);
  e = abs(m);
  if isempty(request.agent), return; end
  A = request.agent.A;
  beta = request.agent.beta(:);
  gamma = request.agent.gamma(:);
  if strcmp(request.time, "continuous")
    for i = 1:count
      At = A * request.tau * (q + i - 1);
      flow = expm(At);
      nu = gamma' * flow * beta;
      m(i) = m(i) / nu;
      e(i) = abs(m(i) / nu) * (1 + norm(At, "fro")) * norm(gamma) * norm(flow, "fro") * norm(beta);
    end
  else
    B = sizes = zeros(count);
    for k = q:numel(y) - 1
      for s = 0:k - q
        B(k - q + 1, s + 1) = bincoeff(k, s) * gamma' * A^(k - s) * beta;
        sizes(k - q + 1, s + 1) = bincoeff(k, s) * abs(gamma)' * abs(A)^(k - s) * abs(beta);
      end
    end
    m = B \ m;
    e = abs(B \ eye(count)) * sizes * abs(m);
  end
end

function lambda = eigenvalues(request)
  [m, e] = moments(request);
  n = request.nodes;
  index = (1:n)' + (0:n - 1);
  [U, S, V] = svd(m(index));
  r = sum(diag(S) > 100 * n * eps / 2 * max(e));
  z = eig(S(1:r, 1:r) \ (U(:, 1:r)' * m(index + 1) * V(:, 1:r)));
  if strcmp(request.time, "continuous")
    lambda = -log(z) / request.tau;
  elseif ~isempty(request.step)
    lambda = (1 - z) / request.step;
  else
    lambda = z;
  end
end

while ischar(line = fgetl(stdin))
  request = jsondecode(line);
  % Not jsonencode, which would write a single pair as [re, im] instead of [[re, im]].
  pairs = arrayfun(@(x) sprintf("[%.17g, %.17g]", real(x), imag(x)), eigenvalues(request), ...
                   "UniformOutput", false);
  printf('{"id": "%s", "eigenvalues": [%s]}\n', request.id, strjoin(pairs(:)', ", "));
  fflush(stdout);
end

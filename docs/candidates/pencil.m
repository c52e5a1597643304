% An SVD matrix pencil for all four systems, in Octave 7 or later.
%
%     lapspec grade -- octave-cli --norc --no-history pencil.m
1;

% The 2*nodes moments. The first q samples yield none.
function m = moments(request)
  y = request.samples(:);
  q = numel(y) - 2 * request.nodes;
  m = y(q + 1:end);
  if isempty(request.agent), return; end
  [A, beta, gamma] = deal(request.agent.A, request.agent.beta(:), request.agent.gamma(:));
  for k = q:numel(y) - 1
    i = k - q + 1;
    if strcmp(request.time, "continuous")
      m(i) = m(i) / (gamma' * expm(A * k * request.tau) * beta);
    else
      row = bincoeff(k, 0:i - 1) .* arrayfun(@(s) gamma' * A^(k - s) * beta, 0:i - 1);
      m(i) = (m(i) - sum(row(1:i - 1)(:) .* m(1:i - 1)(:))) / row(i);
    end
  end
end

function lambda = eigenvalues(request)
  m = moments(request);
  n = request.nodes;
  index = (1:n)' + (0:n - 1);
  [U, S, V] = svd(m(index));
  r = sum(diag(S) > 1e-12 * S(1, 1));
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

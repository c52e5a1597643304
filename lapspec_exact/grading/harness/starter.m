function lambda = starter(request)
% STARTER  An SVD matrix pencil, to be read, or replaced by a method of your own.
  agent = request.agent;
  is_coupled = isfield(agent, 'coupling');
  m = request.samples;
  if ~isempty(agent) && ~is_coupled, m = moments(request); end
  runs = 1;
  if isfield(request, 'runs'), runs = request.runs; end

  % Block (i, j) of H holds moment i + j, with a row for each output and a column for each run.
  n = floor(size(m, 1) / 2);
  blocks = arrayfun(@(k) reshape(m(k, :), [], runs), (1:2 * n)', 'UniformOutput', false);
  index = (1:n)' + (0:n - 1);
  [U, S, V] = svd(cell2mat(blocks(index)), 'econ');
  r = sum(diag(S) > 1e-12 * S(1, 1));
  z = eig(S(1:r, 1:r) \ (U(:, 1:r)' * cell2mat(blocks(index + 1)) * V(:, 1:r)));

  is_continuous = strcmp(request.time, 'continuous');
  if is_continuous, z = log(z) / request.tau; end
  if is_coupled  % det(sI - A - mu*coupling) is linear in mu, since the coupling has rank one
    F = @(s, mu) det(s * eye(size(agent.A)) - agent.A - mu * agent.coupling);
    z = arrayfun(@(s) F(s, 0) / (F(s, 0) - F(s, 1)), z);
  end
  if is_continuous
    lambda = -z;
  elseif ~isempty(request.step)
    lambda = (1 - z) / request.step;
  else
    lambda = z;
  end
end

function m = moments(request)
% The 2*nodes moments of each channel. The first q samples yield none.
  [A, beta, gamma] = deal(request.agent.A, request.agent.beta(:), request.agent.gamma(:));
  q = size(request.samples, 1) - 2 * request.nodes;
  m = request.samples(q + 1:end, :);
  for i = 1:size(m, 1)
    k = q + i - 1;
    if strcmp(request.time, 'continuous')
      m(i, :) = m(i, :) / (gamma' * expm(A * k * request.tau) * beta);
    else
      row = arrayfun(@(s) nchoosek(k, s) * gamma' * A^(k - s) * beta, 0:i - 1);
      m(i, :) = (m(i, :) - row(1, 1:i - 1) * m(1:i - 1, :)) / row(i);
    end
  end
end

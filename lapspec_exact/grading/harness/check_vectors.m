function check_vectors(method)
% CHECK_VECTORS  Hold a method to the vectors in this directory. lapspec is not needed.
%   check_vectors runs starter.m, and check_vectors(@mine) runs your own function, which takes a
%   request and returns the eigenvalues. request.samples has a row for each instant.
  if nargin < 1, method = @starter; end
  file = jsondecode(fileread(fullfile(fileparts(mfilename('fullpath')), 'vectors.json')));
  cases = file.cases([file.cases.required]);
  failed = 0;
  for k = 1:numel(cases)
    request = cases(k).request;
    % jsondecode can misread a decimal by one bit, so the numbers are taken from their bits.
    doubles = hex2num(char(cases(k).samples.bits));
    request.samples = reshape(doubles, [], size(request.samples, 1)).';
    try
      is_right = matches(method(request), cases(k).eigenvalues);
    catch problem
      disp(problem.message);
      is_right = false;
    end
    if ~is_right
      fprintf('FAILED %s: %s\n', cases(k).id, cases(k).name);
      failed = failed + 1;
    end
  end
  fprintf('%d passed, %d failed\n', numel(cases) - failed, failed);
  if failed > 0, error('%d of the required vectors failed', failed); end
end

function is_right = matches(left, expected)
% Each eigenvalue needs from 1 to order answers within its tolerance, and no answer may be left.
  is_right = true;
  for e = expected(:).'
    near = abs(left - complex(hex2num(e.re_bits), hex2num(e.im_bits))) <= e.tolerance;
    is_right = is_right && nnz(near) >= 1 && nnz(near) <= e.order;
    left = left(~near);
  end
  is_right = is_right && isempty(left);
end

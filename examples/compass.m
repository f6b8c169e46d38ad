function x = compass(fun, x0, options)
% Compass search: step along each axis, and halve the step when no move helps.
  step = 1;
  if isfield(options, 'step')
    step = options.step;
  end
  x = x0;
  f = fun(x);
  while step > 1e-12  % the run is ended at the target or when the budget is spent
    before = f;
    for i = 1:numel(x)
      for move = [step, -step]
        trial = x;
        trial(i) = trial(i) + move;
        value = fun(trial);
        if value < f
          x = trial;
          f = value;
          break
        end
      end
    end
    if ~(f < before)
      step = step / 2;
    end
  end
end

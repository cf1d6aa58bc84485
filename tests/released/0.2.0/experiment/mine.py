import bfsp


def search(instance, *, seed, time_limit, iterations, objective, turns):
    jobs = list(range(instance.jobs))
    first = (seed + turns) % len(jobs)
    return bfsp.Kernels(instance, objective=objective).neh(jobs[first:] + jobs[:first])[0]

# An Indexed Job for a planned job on a shared volume. It has not been run.
# It needs Kubernetes 1.29 or later, for `backoffLimitPerIndex`, and a claim whose access mode is
# ReadWriteMany, since pods on many nodes write to it.
# Set `completions` to the number that `kuwahara plan` printed. When it is complete, run
# `kuwahara join /data/film.job` wherever the volume is mounted.
apiVersion: batch/v1
kind: Job
metadata:
  name: kuwahara
spec:
  completionMode: Indexed
  completions: 240
  parallelism: 100
  backoffLimitPerIndex: 3
  podFailurePolicy:
    rules:
      # Wrong usage and unusable input would fail again.
      - action: FailJob
        onExitCodes: { operator: In, values: [2, 3] }
      - action: Ignore
        onPodConditions: [{ type: DisruptionTarget }]
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: kuwahara
          image: kuwahara:0.1.0
          command: [sh, -c, 'exec kuwahara chunk /data/film.job "$JOB_COMPLETION_INDEX"']
          resources:
            limits: { cpu: "4", memory: 2Gi }
          volumeMounts: [{ name: data, mountPath: /data }]
      volumes:
        - name: data
          persistentVolumeClaim: { claimName: kuwahara-data }

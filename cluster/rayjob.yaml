# A campaign on Kubernetes, with KubeRay 1.6 or later. It has NOT BEEN RUN on Kubernetes;
# docs/cluster.md says what was checked. Build the Dockerfile, put the image's name below, and:
#
#     kubectl create configmap evo-study --from-file=study.toml
#     kubectl apply -f cluster/rayjob.yaml
#
# The results and the MLflow store stay on the volume `evo-results` when the job has ended.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: evo-results
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 10Gi
---
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: evo-study
spec:
  entrypoint: env --chdir=/data evo campaign /study/study.toml --address auto
  # Each retry gets a new cluster, and runs only the cells that are missing on the volume.
  backoffLimit: 3
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    # As in constraints.txt, by which the image is built.
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    enableInTreeAutoscaling: true
    autoscalerOptions:
      idleTimeoutSeconds: 120
    headGroupSpec:
      # The head's CPUs are left to the driver.
      rayStartParams:
        num-cpus: "0"
      template:
        spec:
          restartPolicy: Never
          securityContext:
            fsGroup: 1000
          containers:
            - name: head
              image: &image REGISTRY/evoshop:0.2.0
              env:
                # With `evo solve` as the entry point, a retry resumes the run by this name.
                - name: EVO_JOB
                  value: evo-study
              resources:
                requests: {cpu: "2", memory: 8Gi}
                limits: {cpu: "2", memory: 8Gi}
              volumeMounts:
                - {name: results, mountPath: /data}
                - {name: study, mountPath: /study, readOnly: true}
          volumes:
            - name: results
              persistentVolumeClaim:
                claimName: evo-results
            - name: study
              configMap:
                name: evo-study
    workerGroupSpecs:
      - groupName: workers
        replicas: 1
        minReplicas: 0
        maxReplicas: 16
        rayStartParams: {}
        template:
          spec:
            restartPolicy: Never
            containers:
              - name: worker
                image: *image
                resources:
                  requests: {cpu: "4", memory: 8Gi}
                  limits: {cpu: "4", memory: 8Gi}

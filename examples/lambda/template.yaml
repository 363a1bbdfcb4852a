# An AWS SAM template. README.md says how to deploy it.
Transform: AWS::Serverless-2016-10-31
Description: A taskq queue, its dead letters, and the function that runs its jobs

Parameters:
  Coordinator:
    Type: String
    Default: ''
    NoEcho: true
    Description: The URL of a Redis or a Postgres that the functions can reach. Workflows need it.

Conditions:
  HasCoordinator: !Not [!Equals [!Ref Coordinator, '']]

Globals:
  Function:
    Runtime: nodejs22.x
    CodeUri: .
    Timeout: 60
    MemorySize: 512
    Environment:
      Variables:
        TASKQ_URL: !Sub sqs://${AWS::Region}?create=false
        TASKQ_COORDINATOR_URL: !Ref Coordinator

Resources:
  Queue:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: mail
      MessageRetentionPeriod: 1209600
      # Six times the function's timeout, which leaves Lambda room to try a throttled invocation again.
      VisibilityTimeout: 360

  DeadLetters:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: mail-dead
      MessageRetentionPeriod: 1209600

  Worker:
    Type: AWS::Serverless::Function
    Properties:
      Handler: handler.handler
      # Retries and long delays are sends to the function's own queue, which Lambda would stop as a loop.
      RecursiveLoop: Allow
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                [
                  sqs:GetQueueUrl,
                  sqs:GetQueueAttributes,
                  sqs:SendMessage,
                  sqs:ChangeMessageVisibility,
                ]
              Resource: [!GetAtt Queue.Arn, !GetAtt DeadLetters.Arn]
      Events:
        Jobs:
          Type: SQS
          Properties:
            Queue: !GetAtt Queue.Arn
            BatchSize: 10
            FunctionResponseTypes: [ReportBatchItemFailures]
            # Bounds the cost of a real loop, and throttles nothing, as reserved concurrency would.
            ScalingConfig:
              MaximumConcurrency: 10

  # Wakes the workflows that have waited for more than 15 minutes, and repairs what a crash has left.
  Tick:
    Type: AWS::Serverless::Function
    Condition: HasCoordinator
    Properties:
      Handler: handler.tick
      Policies:
        - Statement:
            - Effect: Allow
              Action: [sqs:GetQueueUrl, sqs:GetQueueAttributes, sqs:SendMessage]
              Resource: !GetAtt Queue.Arn
      Events:
        EveryMinute:
          Type: ScheduleV2
          Properties:
            ScheduleExpression: rate(1 minute)
